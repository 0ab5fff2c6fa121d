#include "core/render/scale.h"

#include <fmt/format.h>

#include <cmath>

namespace isofront {
namespace {

/// The picture on which the pen is one pixel, and the least pen that letters can be read in.
constexpr float kUsualWidth = 1600;
constexpr float kUsualHeight = 1200;
constexpr float kLeastPen = 0.5;
constexpr double kMostTicks = 9;
/// Steps from 10^-4 to 10^5 are written without an exponent.
constexpr int kLeastPlainExponent = -4;
constexpr int kMostPlainExponent = 5;

/// The least round multiple of `base` that leaves few enough ticks.
RoundStep tick_step_for(RoundStep base, double largest) {
  for (int exponent = base.exponent;; ++exponent) {
    for (const int64_t digits : {1, 2, 5}) {
      const RoundStep step{digits, exponent};
      const bool is_multiple = exponent > base.exponent || digits % base.digits == 0;
      if (is_multiple && largest / step.value() <= kMostTicks) return step;
    }
  }
}

}  // namespace

RoundStep RoundStep::near(double step) {
  const int exponent = static_cast<int>(std::floor(std::log10(step)));
  const double square = std::pow(step / std::pow(10.0, exponent), 2);
  if (square >= 5 * 10) return {1, exponent + 1};
  return {square >= 2 * 5 ? 5 : square >= 1 * 2 ? 2 : 1, exponent};
}

double RoundStep::value() const { return static_cast<double>(digits) * std::pow(10.0, exponent); }

std::string RoundStep::label(int64_t multiple) const {
  if (multiple == 0) return "0";
  if (exponent < kLeastPlainExponent || exponent > kMostPlainExponent) {
    return fmt::format("{}e{}", multiple * digits, exponent);
  }
  return fmt::format("{:.{}f}", static_cast<double>(multiple) * value(), std::max(0, -exponent));
}

float Scale::pen_for(const RenderOptions& options) {
  return std::max(kLeastPen, std::min(static_cast<float>(options.width) / kUsualWidth,
                                      static_cast<float>(options.height) / kUsualHeight));
}

Scale::Scale(float largest_distance, const RenderOptions& options)
    : ramp(options.colour_map), largest(largest_distance), pen(pen_for(options)) {
  if (largest == 0) return;
  const RoundStep step = RoundStep::near(largest / std::max(1U, options.isolines));
  if (options.isolines > 0) isoline_step = step.value();
  // A few isolines are too far apart to carry the ticks.
  const bool few = options.isolines < kMostTicks / 2;
  tick_step = tick_step_for(few ? RoundStep{1, step.exponent - 1} : step, largest);
}

}  // namespace isofront
