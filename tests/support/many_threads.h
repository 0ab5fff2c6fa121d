// More threads than the machine has cores.
#pragma once

#include <tbb/global_control.h>

#include <cstdint>

namespace isofront::test {

inline constexpr unsigned kManyThreads = 8;

/// The least `Resources::memory` that has room for so many threads.
constexpr uint64_t least_memory_for(unsigned threads) {
  return uint64_t{threads > 2 ? threads : 1} * (32U << 20U);
}

/// While one exists, a call that asks for up to `kManyThreads` threads gets them on any machine.
class ManyThreads {
  tbb::global_control control_{tbb::global_control::max_allowed_parallelism, kManyThreads};
};

}  // namespace isofront::test
