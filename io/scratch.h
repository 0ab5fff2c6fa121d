// Where data goes that memory cannot hold.
#pragma once

#include "io/budget.h"
#include "io/file.h"

namespace isofront::io {

/// The memory and the disk that an out-of-core container may use.
struct Scratch {
  Budget& budget;
  Path directory;
};

}  // namespace isofront::io
