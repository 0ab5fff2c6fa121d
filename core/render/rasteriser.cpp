#include "core/render/rasteriser.h"

#include <algorithm>

namespace isofront {
namespace {

/// What varies linearly over a triangle.
enum Varying : size_t { kX, kDepth, kDistance, kNormalX, kNormalY, kNormalZ, kVaryings };
using Varyings = std::array<double, kVaryings>;

Varyings interpolate(const Varyings& from, const Varyings& to, double share) {
  Varyings result;
  for (size_t i = 0; i < kVaryings; ++i) result[i] = from[i] + share * (to[i] - from[i]);
  return result;
}

/// The first sample at or after `place`, within 0 and `end`.
int first_sample(double place, int end) {
  return static_cast<int>(std::ceil(std::clamp<double>(place, 0, end)));
}

Sample sample_of(const Varyings& at, bool reached) {
  const double length = norm({at[kNormalX], at[kNormalY], at[kNormalZ]});
  const double scale = length > 0 ? Sample::kUnit / length : 0;
  return {static_cast<float>(at[kDepth]),
          reached ? static_cast<float>(std::max(0.0, at[kDistance])) : INFINITY,
          {static_cast<int16_t>(scale * at[kNormalX]), static_cast<int16_t>(scale * at[kNormalY])}};
}

}  // namespace

void Rasteriser::draw(std::array<ScreenCorner, 3> corners) {
  // Every edge then runs downwards, so both of its triangles compute the very same crossings.
  std::ranges::sort(corners, {},
                    [](const ScreenCorner& c) { return std::pair(c.place[1], c.place[0]); });
  const bool reached =
      std::ranges::all_of(corners, [](const ScreenCorner& c) { return std::isfinite(c.distance); });
  std::array<Varyings, 3> at;
  for (size_t i = 0; i < 3; ++i) {
    const auto& [place, normal, distance] = corners[i];
    at[i] = {place[0], place[2], reached ? distance : 0, normal[0], normal[1], normal[2]};
  }

  const auto y_of = [&](size_t i) { return corners[i].place[1]; };
  const int end_row = first_sample(y_of(2), canvas_.height());
  for (int y = first_sample(y_of(0), canvas_.height()); y < end_row; ++y) {
    const auto crossing = [&](size_t from, size_t to) {
      return interpolate(at[from], at[to], (y - y_of(from)) / (y_of(to) - y_of(from)));
    };
    Varyings left = crossing(0, 2);
    Varyings right = y < y_of(1) ? crossing(0, 1) : crossing(1, 2);
    if (right[kX] < left[kX]) std::swap(left, right);
    const int end = first_sample(right[kX], canvas_.width());
    for (int x = first_sample(left[kX], canvas_.width()); x < end; ++x) {
      if (held_.size() == held_.capacity()) flush();
      const Varyings here = interpolate(left, right, (x - left[kX]) / (right[kX] - left[kX]));
      held_.push_back(
          {static_cast<uint16_t>(x), static_cast<uint16_t>(y), sample_of(here, reached)});
    }
  }
}

void Rasteriser::flush() {
  canvas_.add(held_);
  held_.clear();
}

}  // namespace isofront
