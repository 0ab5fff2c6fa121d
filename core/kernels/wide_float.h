// A float with a wide exponent. The paper's heat may be negative, and it falls by a factor of about
// e per level, so a double would underflow after 700 levels.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace isofront {

/// mantissa · 2^(1024 · epoch), in the bits of a double whose last 16 hold the signed epoch. That
/// leaves 11 digits, and a range that lasts for 20 million levels. Zero has all its bits clear.
///
/// A mantissa lies within 2^±512, so nearly all neighbours share their epoch and add as doubles.
class WideFloat {
 public:
  static constexpr uint64_t kEpochMask = 0xFFFF;
  static constexpr double kLeast = 0x1p-512;
  static constexpr double kMost = 0x1p512;
  /// The typical relative error of rounding.
  static constexpr double kRounding = 0x1p-38;

  WideFloat() = default;
  explicit WideFloat(double mantissa, int epoch = 0) {
    if (std::abs(mantissa) >= kMost) {
      mantissa = mantissa * kLeast * kLeast;
      ++epoch;
    } else if (std::abs(mantissa) < kLeast) {
      mantissa = mantissa * kMost * kMost;
      --epoch;
    }
    if (mantissa == 0 || epoch < INT16_MIN) return;
    const uint64_t rounded = (std::bit_cast<uint64_t>(mantissa) + kEpochMask / 2) & ~kEpochMask;
    bits_ = rounded | static_cast<uint16_t>(std::min<int>(epoch, INT16_MAX));
  }

  [[nodiscard]] double mantissa() const { return std::bit_cast<double>(bits_ & ~kEpochMask); }
  /// That of zero is below all others.
  [[nodiscard]] int epoch() const {
    return bits_ == 0 ? INT16_MIN - 1 : static_cast<int16_t>(bits_ & kEpochMask);
  }
  /// The value in units of 2^(1024 · `unit`), which overflows if that is below the epoch.
  [[nodiscard]] double in_epoch(int unit) const {
    return epoch() == unit ? mantissa() : std::ldexp(mantissa(), 1024 * (epoch() - unit));
  }

  bool operator==(const WideFloat&) const = default;

 private:
  uint64_t bits_ = 0;
};

}  // namespace isofront
