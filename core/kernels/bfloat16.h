// The upper half of a float: its whole range, to 0.4%.
#pragma once

#include <bit>
#include <cstdint>

namespace isofront {

struct BFloat16 {
  uint16_t bits = 0;

  /// Rounds to the nearest.
  static BFloat16 of(float value) {
    return {static_cast<uint16_t>((std::bit_cast<uint32_t>(value) + 0x8000U) >> 16U)};
  }
  operator float() const { return std::bit_cast<float>(uint32_t{bits} << 16U); }
};

}  // namespace isofront
