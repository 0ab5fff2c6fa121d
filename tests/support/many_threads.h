// More threads than the machine has cores.
#pragma once

#include <tbb/global_control.h>

namespace isofront::test {

inline constexpr unsigned kManyThreads = 8;

/// While one exists, a call that asks for up to `kManyThreads` threads gets them on any machine.
/// It needs 32 MiB of `Resources::memory` for each.
class ManyThreads {
  tbb::global_control control_{tbb::global_control::max_allowed_parallelism, kManyThreads};
};

}  // namespace isofront::test
