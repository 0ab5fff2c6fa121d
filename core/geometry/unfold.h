// Laying faces out flat, one after another.
#pragma once

#include "core/geometry/vectors.h"

namespace isofront {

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
