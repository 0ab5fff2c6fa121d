// Binary numbers in either byte order, at any alignment.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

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

}  // namespace isofront::io
