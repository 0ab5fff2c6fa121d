#include "core/surface/window.h"

namespace isofront {
namespace {

/// The sine of an angle that is zero but for rounding.
constexpr double kGrazing = 1e-12;

std::optional<Window> if_open(const Window& window) {
  const auto [left, right] = window.rays;
  if (cross(right, left) <= kGrazing && dot(right, left) > 0) return {};
  return window;
}

}  // namespace

std::optional<Window> Window::across(Stars& stars, const Point& origin, Edge edge, StoreId behind) {
  if (edge.is_vertex()) return {};
  const Point a = stars.point(edge.a);
  const Point b = stars.point(edge.b);
  const Flat left = unfold(between(origin, a), between(a, b), {1, 0});
  const Flat right = unfold(between(origin, b), between(a, b), {1, 0});
  return if_open({edge, behind, {left, right}, {unit(left), unit(right)}});
}

std::array<double, 2> Window::interval() const {
  const Flat side = ends[1] - ends[0];
  std::array<double, 2> meets{0, 1};
  for (size_t i = 0; i < 2; ++i) {
    const double slant = cross(side, rays[i]);
    if (slant > kGrazing * std::abs(dot(side, rays[i])))
      meets[i] = std::clamp(cross(rays[i], ends[0]) / slant, meets[0], 1.0);
  }
  return meets;
}

double Window::gap() const {
  const auto [first, last] = interval();
  return norm(at(std::clamp(nearest_along(ends[1] - ends[0], ends[0] * -1), first, last)));
}

Passage::Passage(Stars& stars, const Window& window, StoreId apex) {
  const auto [a, b] = window.ends;
  const auto [left, right] = window.rays;
  const Point corner = stars.point(window.edge.a);
  image = a + unfold(between(corner, stars.point(apex)),
                     between(corner, stars.point(window.edge.b)), unit(b - a));
  const Flat ray = unit(image);
  const bool off_left = cross(left, ray) > kGrazing;
  const bool off_right = cross(ray, right) > kGrazing;
  sees_apex = !off_left && !off_right;
  if (!off_left)
    windows[0] = if_open(
        {{window.edge.a, apex}, window.edge.b, {a, image}, {left, off_right ? right : ray}});
  if (!off_right)
    windows[1] =
        if_open({{apex, window.edge.b}, window.edge.a, {image, b}, {off_left ? left : ray, right}});
}

}  // namespace isofront
