// Hashing positions.
#pragma once

#include <bit>
#include <cstdint>

#include "io/mesh/mesh_types.h"

namespace isofront::io {

/// Equal for equal points, 0 and -0 included. Every bit depends on every coordinate.
inline uint32_t hash_point(const Point& point) {
  constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  uint64_t hash = 0;
  for (const double coordinate : point) {
    hash ^= std::bit_cast<uint64_t>(coordinate + 0.0);
    hash = (hash ^ hash >> 32) * kGoldenRatio;
    hash = (hash ^ hash >> 29) * kGoldenRatio;
  }
  return static_cast<uint32_t>(hash >> 32);
}

}  // namespace isofront::io
