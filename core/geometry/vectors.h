// Vectors in space and in the plane, and boxes.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/mesh/mesh_types.h"

namespace isofront {

/// The vector from `a` to `b`.
inline Point between(const Point& a, const Point& b) {
  return {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
}
/// a + t·v
inline Point moved(const Point& a, const Point& v, double t) {
  return {a[0] + t * v[0], a[1] + t * v[1], a[2] + t * v[2]};
}
inline double dot(const Point& u, const Point& v) {
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}
inline Point cross(const Point& u, const Point& v) {
  return {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
}
inline double norm(const Point& v) { return std::sqrt(dot(v, v)); }
inline double distance_between(const Point& a, const Point& b) { return norm(between(a, b)); }

/// A point or a vector of a plane: an unfolding, a polygon's plane or a picture.
struct Flat {
  double x = 0;
  double y = 0;

  bool operator==(const Flat&) const = default;
  double operator[](size_t axis) const { return axis == 0 ? x : y; }
  Flat operator+(Flat v) const { return {x + v.x, y + v.y}; }
  Flat operator-(Flat v) const { return {x - v.x, y - v.y}; }
  Flat operator*(double t) const { return {x * t, y * t}; }
};

inline double dot(Flat u, Flat v) { return u.x * v.x + u.y * v.y; }
/// Positive if `v` points to the left of `u`.
inline double cross(Flat u, Flat v) { return u.x * v.y - u.y * v.x; }
inline double norm(Flat v) { return std::sqrt(dot(v, v)); }
inline Flat unit(Flat v) {
  const double length = norm(v);
  return length > 0 ? v * (1 / length) : Flat{1, 0};
}

/// An axis-aligned box. It starts empty.
struct Box {
  static constexpr double kFar = std::numeric_limits<double>::infinity();

  Point low{kFar, kFar, kFar};
  Point high{-kFar, -kFar, -kFar};

  bool operator==(const Box&) const = default;
  [[nodiscard]] bool empty() const { return low[0] > high[0]; }

  void add(const Point& point) { add(Box{point, point}); }
  void add(const Box& box) {
    for (size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], box.low[axis]);
      high[axis] = std::max(high[axis], box.high[axis]);
    }
  }

  /// Halved, so that it cannot overflow.
  [[nodiscard]] double half_extent(size_t axis) const { return high[axis] / 2 - low[axis] / 2; }
  [[nodiscard]] uint32_t longest_axis() const {
    const uint32_t axis = half_extent(1) > half_extent(0) ? 1 : 0;
    return half_extent(2) > half_extent(axis) ? 2 : axis;
  }

  /// 0 inside the box, and infinite from an empty one.
  [[nodiscard]] double squared_distance(const Point& point) const {
    Point gap{};
    for (size_t axis = 0; axis < 3; ++axis)
      gap[axis] = std::max(0.0, std::max(low[axis] - point[axis], point[axis] - high[axis]));
    return dot(gap, gap);
  }
};

}  // namespace isofront
