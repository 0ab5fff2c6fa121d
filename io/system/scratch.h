// Where data goes that memory cannot hold.
#pragma once

#include "io/memory/budget.h"
#include "io/system/file.h"
#include "io/system/meter.h"

namespace isofront::io {

/// The memory and the disk that an out-of-core container may use.
struct Scratch {
  Budget& budget;
  Path directory;
  Meter* meter = nullptr;

  /// Counts work towards the stage's progress. Even 0 gives the caller a chance to stop.
  void advance(uint64_t units) const {
    if (meter != nullptr) meter->add(units);
  }
};

}  // namespace isofront::io
