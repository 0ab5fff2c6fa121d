#include "core/render/shade.h"

#include <algorithm>

namespace isofront {
namespace {

using Direction = std::array<float, 3>;

/// In the camera's space, where y is down: a key light from the upper left, and a fill from the
/// right. `kGlint` is halfway between the key and the viewer.
constexpr Direction kKey{-0.46F, -0.58F, 0.672F};
constexpr Direction kFill{0.78F, 0.1F, 0.618F};
constexpr Direction kGlint{-0.2515F, -0.3172F, 0.9144F};
/// They sum to about 1 on a face that is seen head-on, so that it has the legend's colour.
constexpr float kSkyLight = 0.33F;
constexpr float kKeyLight = 0.82F;
constexpr float kFillLight = 0.15F;
constexpr float kGlintLight = 0.06F;
/// The share of a shadow that light from the surface round it fills again.
constexpr float kBounce = 0.4F;

/// An isoline's width in pens, and the share of the light that it lets through.
constexpr float kLineWidth = 1.8F;
constexpr float kLineLight = 0.14F;

float cosine(const Direction& a, const Direction& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// A large lamp, whose light reaches a little round the edge of the shadow.
float soft_light(const Direction& normal, const Direction& lamp) {
  constexpr float kWrap = 0.3F;
  const float light = std::max(0.0F, (cosine(normal, lamp) + kWrap) / (1 + kWrap));
  return light * std::sqrt(light);
}

Rgb lit(Rgb colour, const Direction& normal, float openness) {
  const float sky = kSkyLight * (0.65F - 0.2F * normal[1] + 0.35F * normal[2]);
  const float lamps = kKeyLight * soft_light(normal, kKey) + kFillLight * soft_light(normal, kFill);
  float glint = std::max(0.5F, cosine(normal, kGlint));
  for (int squarings = 0; squarings < 5; ++squarings) glint *= glint;
  const float direct = sky * openness + lamps * (0.25F + 0.75F * openness);
  const float light = std::min(direct, 1 + (direct - 1) / 2);
  // Bounced light has the surface's own colour, which keeps yellow from going grey in the shade.
  const auto reflect = [&](float share) {
    return light * share / (1 - kBounce * share * (1 - light)) + kGlintLight * glint * openness;
  };
  return {reflect(colour.red), reflect(colour.green), reflect(colour.blue)};
}

/// The field's change per sample along one axis. Of the two sides it takes the gentler, since the
/// other may be across the outline, on a different part of the surface.
double slope(const SampleGrid& grid, int x, int y, int dx, int dy) {
  double least = INFINITY;
  for (const int side : {-1, 1}) {
    const int u = x + side * dx;
    const int v = y + side * dy;
    if (!grid.has(u, v) || grid(u, v).empty()) continue;
    least = std::min<double>(least, std::abs(grid(u, v).distance - grid(x, y).distance));
  }
  return std::isfinite(least) ? least : 0;
}

/// The share of a sample that an isoline covers. The width comes from the field's slope across the
/// picture, so it depends on neither the triangles' size nor the angle of view.
float isoline_cover(const SampleGrid& grid, int x, int y, const Scale& scale) {
  const double distance = grid(x, y).distance;
  if (scale.isoline_step == 0 || !std::isfinite(distance)) return 0;
  const double level = scale.isoline_step * std::rint(distance / scale.isoline_step);
  const double along_x = slope(grid, x, y, 1, 0);
  const double along_y = slope(grid, x, y, 0, 1);
  const double gradient = std::sqrt(along_x * along_x + along_y * along_y);
  if (level == 0 || level >= scale.largest || gradient == 0) return 0;

  // Where the lines crowd they grow thin, and at last merge into an even tone.
  const double spacing = scale.isoline_step / gradient;
  constexpr double kMostInk = 0.3;
  if (spacing < kSamples) return kMostInk;
  const double width = std::min<double>(kLineWidth * scale.pen * kSamples, kMostInk * spacing);
  const double away = std::abs(distance - level) / gradient;
  return static_cast<float>(std::clamp((width + 1) / 2 - away, 0.0, 1.0));
}

}  // namespace

Rgb shade_pixel(int x, int y, const SampleGrid& grid, const Occlusion& occlusion,
                const Scale& scale) {
  Rgb sum;
  int covered = 0;
  float ink = 0;
  // Occlusion is looked up again only where the depth jumps within the pixel.
  float openness = 1;
  float openness_depth = INFINITY;
  for (int v = kSamples * y; v < kSamples * (y + 1); ++v) {
    for (int u = kSamples * x; u < kSamples * (x + 1); ++u) {
      const Sample& sample = grid(u, v);
      if (sample.empty()) continue;
      const Rgb colour = scale.ramp.of(sample.distance, scale.largest);
      if (std::abs(sample.depth - openness_depth) > 4 * kSamples) {
        openness = occlusion.openness(u, v, sample);
        openness_depth = sample.depth;
      }
      sum = sum + lit(colour, sample.normal(), openness);
      ink += isoline_cover(grid, u, v, scale);
      ++covered;
    }
  }
  if (covered == 0) return kWhite;
  // Lines and the outline are blended as encoded, which keeps dark strokes from looking beaded.
  const float each = 1 / static_cast<float>(covered);
  Rgb surface = encode(each * sum);
  if (ink > 0) surface = mix(surface, encode(kLineLight * each * sum), each * ink);
  return mix(kWhite, surface, static_cast<float>(covered) / (kSamples * kSamples));
}

}  // namespace isofront
