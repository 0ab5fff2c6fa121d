// Binary numbers in either byte order, at any alignment.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace isofront::io {

template <class T>
T load(const char* bytes, std::endian order = std::endian::little) {
  static_assert(std::endian::native == std::endian::little);
  uint64_t bits = 0;
  std::memcpy(&bits, bytes, sizeof(T));
  if (order == std::endian::big) bits = __builtin_bswap64(bits) >> (64 - 8 * sizeof(T));
  T value;
  std::memcpy(&value, &bits, sizeof(T));
  return value;
}

/// Whether a float holds `value` exactly.
inline bool fits_float(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() && static_cast<float>(value) == value;
}

}  // namespace isofront::io
