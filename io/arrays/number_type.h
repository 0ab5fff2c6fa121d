// The types of the numbers in a binary array.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace isofront::io {

/// An integer of 1, 2, 4 or 8 bytes, or a float of 2, 4 or 8.
struct NumberType {
  enum Kind : uint8_t { kUnsigned, kSigned, kFloat };

  Kind kind = kFloat;
  size_t bytes = sizeof(double);
  std::endian order = std::endian::little;

  /// Fills `values` from numbers that lie `stride` bytes apart.
  void widen(const char* first, size_t stride, std::span<double> values) const;

  friend bool operator==(const NumberType&, const NumberType&) = default;
};

}  // namespace isofront::io
