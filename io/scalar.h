// Binary numbers in either byte order, at any alignment.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace isofront::io {

template <class T>
T load(const char* bytes, std::endian order = std::endian::little) {
  std::array<char, sizeof(T)> copy;
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (order != std::endian::native) std::ranges::reverse(copy);
  return std::bit_cast<T>(copy);
}

}  // namespace isofront::io
