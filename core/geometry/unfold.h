// Laying faces out flat, one after another.
#pragma once

#include "core/geometry/vectors.h"

namespace isofront {

/// A point or a vector of the plane into which faces are unfolded.
struct Flat {
  double x = 0;
  double y = 0;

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

/// From 0 to π.
inline double angle_between(Flat u, Flat v) { return std::atan2(std::abs(cross(u, v)), dot(u, v)); }
inline double angle_between(const Point& u, const Point& v) {
  return std::atan2(norm(cross(u, v)), dot(u, v));
}

/// The image of the vector `v`, when `edge` is laid along the unit vector `direction` and the
/// plane of the two is turned to its left.
inline Flat unfold(const Point& v, const Point& edge, Flat direction) {
  const double length = norm(edge);
  if (length == 0) return direction * norm(v);
  return direction * (dot(v, edge) / length) +
         Flat{-direction.y, direction.x} * (norm(cross(v, edge)) / length);
}

/// The t from 0 to 1 for which t·`segment` is nearest to `v`.
template <class Vector>
double nearest_along(const Vector& segment, const Vector& v) {
  const double square = dot(segment, segment);
  return square > 0 ? std::clamp(dot(segment, v) / square, 0.0, 1.0) : 0;
}

}  // namespace isofront
