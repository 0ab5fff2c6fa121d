// Colours, and the maps from a distance to one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "isofront/isofront.h"

namespace isofront {

/// Red, green and blue from 0 to 1: linear light, unless it is called encoded.
struct Rgb {
  float red = 0;
  float green = 0;
  float blue = 0;

  friend Rgb operator+(Rgb a, Rgb b) { return {a.red + b.red, a.green + b.green, a.blue + b.blue}; }
  friend Rgb operator*(float s, Rgb c) { return {s * c.red, s * c.green, s * c.blue}; }
};

inline constexpr Rgb kWhite{1, 1, 1};
inline constexpr Rgb kUnreachedGrey{0.48F, 0.48F, 0.48F};

inline Rgb mix(Rgb from, Rgb to, float share) { return (1 - share) * from + share * to; }

/// Applies sRGB's transfer curve, clipping at white.
Rgb encode(Rgb linear);
std::array<uint8_t, 3> to_bytes(Rgb encoded);

/// Colours whose lightness changes evenly from the sources to the farthest point, so that their
/// order survives printing in grey and every kind of colour blindness.
class ColourRamp {
 public:
  explicit ColourRamp(RenderOptions::ColourMap map);

  /// `share` runs from 0 to 1.
  [[nodiscard]] Rgb at(double share) const {
    return colours_[static_cast<size_t>(std::min(share * kSteps, kSteps - 1.0))];
  }
  /// The colour of a distance from 0 to `largest`, or of an infinite one.
  [[nodiscard]] Rgb of(double distance, double largest) const {
    return std::isinf(distance) ? kUnreachedGrey : at(largest > 0 ? distance / largest : 0);
  }

 private:
  static constexpr size_t kSteps = 1024;
  std::array<Rgb, kSteps> colours_;
};

}  // namespace isofront
