#include "core/store/lift_faces.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/store/index_set.h"

namespace isofront {
namespace {

/// In units of a typical edge. Within these the solver's floats neither overflow nor underflow.
constexpr double kShortestEdge = 1e-10;
constexpr double kLongestEdge = 1e12;

Point scaled_difference(const Point& a, const Point& b, double scale) {
  return {(a[0] - b[0]) * scale, (a[1] - b[1]) * scale, (a[2] - b[2]) * scale};
}

double squared_norm(const Point& v) { return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]; }

std::array<uint32_t, 3> sorted_corners(const Face& face) {
  const auto [a, b, c] = std::bit_cast<std::array<uint32_t, 3>>(face.corners);
  const uint32_t least = std::min(a, std::min(b, c));
  const uint32_t most = std::max(a, std::max(b, c));
  return {least, a ^ b ^ c ^ least ^ most, most};
}

}  // namespace

double FaceLifter::squared_length(const Point& a, const Point& b) const {
  return squared_norm(scaled_difference(a, b, scale_));
}

void FaceLifter::lift(const std::array<Corner, 3>& corners, std::vector<Face>& faces) {
  Face face{{corners[0].id, corners[1].id, corners[2].id}, {}};
  if (face.corners[0] == face.corners[1] || face.corners[1] == face.corners[2] ||
      face.corners[2] == face.corners[0]) {
    ++tallies_.degenerate_faces;
    return;
  }
  for (size_t i = 0; i < 3; ++i) {
    // Symmetric in its ends: the faces of an edge know each other by its exact length.
    const Corner& a = corners[(i + 1) % 3];
    const Corner& b = corners[(i + 2) % 3];
    const double length = std::sqrt(squared_length(a.point, b.point) + (a.slack + b.slack));
    if (length > kLongestEdge) {
      throw Error(fmt::format(
          "the edge from ({}, {}, {}) to ({}, {}, {}) is over {:g} times as long as the mesh's "
          "typical edge; remove the stray vertex",
          a.point[0], a.point[1], a.point[2], b.point[0], b.point[1], b.point[2], kLongestEdge));
    }
    face.sides[i].length = std::max(length, kShortestEdge);
    face.sides[i].open_until = std::min(a.open_until, b.open_until);
  }
  faces.push_back(face);

  const Point u = scaled_difference(corners[1].point, corners[0].point, scale_);
  const Point v = scaled_difference(corners[2].point, corners[0].point, scale_);
  const double cross = squared_norm(
      {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]});
  tallies_.area += std::sqrt(cross) / 2;
  constexpr double kRounding = 1e-14;  // The sine of an angle that is zero but for rounding.
  if (cross <= kRounding * kRounding * squared_norm(u) * squared_norm(v))
    ++tallies_.zero_area_faces;
}

void FaceLifter::drop_repeats(std::vector<Face>& faces) {
  IndexSet seen(faces.size());
  std::vector<std::array<uint32_t, 3>> keys(faces.size());
  uint32_t kept = 0;
  for (size_t f = 0; f < faces.size(); ++f) {
    const auto key = keys[kept] = sorted_corners(faces[f]);
    const uint64_t hash = (uint64_t{key[0]} << 42U) + (uint64_t{key[1]} << 21U) + key[2];
    if (seen.find_or_add(kept, hash, [&](uint32_t other) { return keys[other] == key; }) != kept) {
      continue;
    }
    if (kept != f) faces[kept] = faces[f];
    ++kept;
  }
  tallies_.repeated_faces += faces.size() - kept;
  faces.resize(kept);
}

void FaceLifter::add_tallies_to(MeshInfo& info) const {
  info.area += tallies_.area / scale_ / scale_;
  info.degenerate_faces += tallies_.degenerate_faces;
  info.zero_area_faces += tallies_.zero_area_faces;
  info.repeated_faces += tallies_.repeated_faces;
}

}  // namespace isofront
