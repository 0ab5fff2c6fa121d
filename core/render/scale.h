// What the colours and the isolines of a picture mean, and how bold its lines are.
#pragma once

#include <cstdint>
#include <string>

#include "io/image/colour.h"

namespace isofront {

/// A round step: `digits` × 10^`exponent`.
struct RoundStep {
  int64_t digits = 1;
  int exponent = 0;

  /// The one of 1, 2 and 5 times a power of ten that is nearest to a positive `step`.
  static RoundStep near(double step);
  [[nodiscard]] double value() const;
  /// A `multiple` of the step, exactly, with as many decimals as the step needs.
  [[nodiscard]] std::string label(int64_t multiple) const;
};

struct Scale {
  Scale(float largest_distance, const RenderOptions& options);

  static float pen_for(const RenderOptions& options);

  ColourRamp ramp;
  double largest;
  /// The distance between isolines; 0 if there are none.
  double isoline_step = 0;
  /// The distance between the legend's ticks, which lie on isolines unless those are few.
  RoundStep tick_step;
  /// Lines and letters are measured in this many pixels, so that all sizes look alike.
  float pen;
};

}  // namespace isofront
