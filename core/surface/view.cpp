#include "core/surface/view.h"

#include <algorithm>

namespace isofront {
namespace {

/// The sine of an angle that is zero but for rounding.
constexpr double kGrazing = 1e-12;

}  // namespace

View::View(Stars& stars, StoreId vertex, double radius, size_t faces) : stars_(stars) {
  const Point origin = stars.point(vertex);
  for (const Edge& side : stars.link(vertex)) start(origin, side, vertex);
  spread(radius, faces);
}

View::View(Stars& stars, const SurfacePoint& point, double radius, size_t faces) : stars_(stars) {
  for (size_t i = 0; i < 3; ++i)
    start(point.point, {point.face[i], point.face[(i + 1) % 3]}, point.face[(i + 2) % 3]);
  spread(radius, faces);
}

void View::start(const Point& origin, Edge edge, StoreId behind) {
  const Point a = stars_.point(edge.a);
  const Point b = stars_.point(edge.b);
  sightings_.push_back({edge.a, distance_between(origin, a), kNone});
  sightings_.push_back({edge.b, distance_between(origin, b), kNone});
  if (edge.is_vertex()) return;
  const Flat left = unfold(between(origin, a), between(a, b), {1, 0});
  const Flat right = unfold(between(origin, b), between(a, b), {1, 0});
  open({edge, behind, kNone, {left, right}, {unit(left), unit(right)}});
}

void View::open(const Window& window) {
  const auto [left, right] = window.rays;
  if (cross(right, left) <= kGrazing && dot(right, left) > 0) return;
  const auto [a, b] = window.ends;
  queue_.emplace(norm(a + (b - a) * nearest_along(b - a, a * -1)), windows_.size());
  windows_.push_back(window);
}

void View::pass(uint32_t index, StoreId apex) {
  const Window window = windows_[index];
  const auto [a, b] = window.ends;
  const auto [left, right] = window.rays;
  const Point corner = stars_.point(window.edge.a);
  const Flat image = a + unfold(between(corner, stars_.point(apex)),
                                between(corner, stars_.point(window.edge.b)), unit(b - a));
  const Flat ray = unit(image);
  const bool off_left = cross(left, ray) > kGrazing;
  const bool off_right = cross(ray, right) > kGrazing;
  if (!off_left && !off_right) sightings_.push_back({apex, norm(image), index});
  if (!off_left)
    open(
        {{window.edge.a, apex}, window.edge.b, index, {a, image}, {left, off_right ? right : ray}});
  if (!off_right)
    open({{apex, window.edge.b}, window.edge.a, index, {image, b}, {off_left ? left : ray, right}});
}

void View::spread(double radius, size_t faces) {
  for (size_t unfolded = 0; !queue_.empty(); ++unfolded) {
    const auto [gap, index] = queue_.top();
    if (gap > radius || unfolded >= faces) {
      radius = std::min(radius, gap);
      break;
    }
    queue_.pop();
    size_t sheets = 0;
    for (const StoreId apex : stars_.apexes(windows_[index].edge)) {
      if (apex == windows_[index].behind) continue;
      if (sheets++ > 0 && ++unfolded >= faces) break;
      pass(index, apex);
    }
  }
  // Beyond the radius, a window that was never passed may hold a shorter line.
  std::erase_if(sightings_,
                [&](const Sighting& s) { return s.window != kNone && s.distance > radius; });
  std::ranges::stable_sort(sightings_, {},
                           [](const Sighting& s) { return std::pair(s.vertex, s.distance); });
  sightings_.erase(
      std::unique(sightings_.begin(), sightings_.end(),
                  [](const Sighting& s, const Sighting& t) { return s.vertex == t.vertex; }),
      sightings_.end());
  std::ranges::sort(sightings_, {}, &Sighting::distance);
}

std::vector<Edge> View::edges_to(const Sighting& sighting) const {
  std::vector<Edge> edges;
  for (uint32_t w = sighting.window; w != kNone; w = windows_[w].parent)
    edges.push_back(windows_[w].edge);
  std::ranges::reverse(edges);
  return edges;
}

}  // namespace isofront
