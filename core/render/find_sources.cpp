#include "core/render/find_sources.h"

#include <cmath>
#include <optional>

namespace isofront {
namespace {

constexpr double kZeroSortShare = 0.1;
constexpr uint64_t kExpectedZeros = 1U << 16U;
/// As shares of a face's size: how far outside it a source on its edge may seem, and how far the
/// distances may be off. That is little more than float rounding, so they do not agree by chance.
constexpr double kOverhang = 1e-3;
constexpr double kTolerance = 2e-6;

/// The point of a face from which its corners are at `distances`, if there is one. A source inside
/// a face leaves no zero in the field, only this.
std::optional<Point> trilaterate(const std::array<Point, 3>& corners,
                                 const std::array<double, 3>& distances) {
  const Point u = between(corners[0], corners[1]);
  const Point v = between(corners[0], corners[2]);
  const double uu = dot(u, u);
  const double vv = dot(v, v);
  const double square = distances[0] * distances[0];
  if (!(square <= std::max(uu, vv))) return {};

  // With p = s·u + t·v, the differences of the three squared distances give p·u and p·v.
  const double uv = dot(u, v);
  const double pu = (uu + square - distances[1] * distances[1]) / 2;
  const double pv = (vv + square - distances[2] * distances[2]) / 2;
  const double determinant = uu * vv - uv * uv;
  const double s = (pu * vv - pv * uv) / determinant;
  const double t = (pv * uu - pu * uv) / determinant;
  if (!(s >= -kOverhang && t >= -kOverhang && s + t <= 1 + kOverhang)) return {};
  const Point point = moved(moved(corners[0], u, s), v, t);
  for (size_t i = 0; i < 3; ++i) {
    const double error = std::abs(distance_between(corners[i], point) - distances[i]);
    if (!(error <= kTolerance * std::sqrt(std::max(uu, vv)))) return {};
  }
  return point;
}

}  // namespace

SourceFinder::SourceFinder(Workspace& work)
    : zeros_(work.scratch(), kExpectedZeros, work.working_set(kZeroSortShare)),
      found_{io::Spill<SourceMark>(work.scratch())} {}

void SourceFinder::add(const SurfacePatch& patch, std::span<const float> distances) {
  const auto& points = patch.points;
  for (const auto& triangle : patch.triangles) {
    const auto [a, b, c] = triangle;
    if (distances[a] > 0 && distances[b] > 0 && distances[c] > 0) {
      if (const auto point = trilaterate({points[a], points[b], points[c]},
                                         {distances[a], distances[b], distances[c]})) {
        const std::lock_guard lock(mutex_);
        found_.marks.push({*point, *point});
        ++found_.dots;
      }
      continue;
    }
    const std::lock_guard lock(mutex_);
    for (const uint32_t v : triangle) {
      if (distances[v] > 0) continue;
      bool alone = true;
      for (const uint32_t w : triangle) {
        if (distances[w] > 0 || points[w] == points[v]) continue;
        zeros_.push({patch.ids[v], patch.ids[w], {points[v], points[w]}});
        alone = false;
      }
      if (alone) zeros_.push({patch.ids[v], kAlone, {points[v], points[v]}});
    }
  }
}

SourceMarks SourceFinder::finish() && {
  Zero last{kAlone, kAlone, {}};
  zeros_.drain([&](const Zero& zero) {
    const bool dot = zero.neighbour == kAlone;
    const bool is_new = zero.vertex != last.vertex || (!dot && zero.neighbour != last.neighbour);
    if (is_new && zero.vertex < zero.neighbour) {
      found_.marks.push(zero.mark);
      found_.dots += dot ? 1 : 0;
    }
    last = zero;
  });
  return std::move(found_);
}

}  // namespace isofront
