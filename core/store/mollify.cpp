#include "core/store/mollify.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/store/index_set.h"

namespace isofront {
namespace {

/// In units of a typical edge. Within these the solver's floats neither overflow nor underflow.
constexpr double kShortestEdge = 1e-10;
constexpr double kLongestEdge = 1e12;
/// Mollification adds at most this share to the square of an edge that has a length.
constexpr double kMostMollification = 2e-7;

[[noreturn]] void refuse_edge(const Point& a, const Point& b) {
  throw Error(fmt::format(
      "the edge from ({}, {}, {}) to ({}, {}, {}) is over {:g} times as long as the mesh's typical "
      "edge; remove the stray vertex",
      a[0], a[1], a[2], b[0], b[1], b[2], kLongestEdge));
}

std::array<uint32_t, 3> sorted_corners(const Face& face) {
  const auto [a, b, c] = std::bit_cast<std::array<uint32_t, 3>>(face.corners);
  const uint32_t least = std::min(a, std::min(b, c));
  const uint32_t most = std::max(a, std::max(b, c));
  return {least, a ^ b ^ c ^ least ^ most, most};
}

}  // namespace

void Mollifier::add_face(const std::array<Corner, 3>& corners, std::vector<Face>& faces) {
  const auto& [a, b, c] = corners;
  if (a.id == b.id || b.id == c.id || c.id == a.id) {
    ++tallies_.degenerate_faces;
    return;
  }
  // Symmetric in its ends: the faces of an edge know each other by its exact length.
  const auto side = [this](const Corner& from, const Corner& to) {
    const double square = squared_length(from.point, to.point);
    double added = from.mollification + to.mollification;
    // A vertex knows only the edges within its patch, and one between patches may be far shorter.
    if (square > 0) added = std::min(added, kMostMollification * square);
    const double length = std::sqrt(square + added);
    if (length > kLongestEdge) refuse_edge(from.point, to.point);
    return Side{std::max(length, kShortestEdge), 0, std::min(from.open_until, to.open_until)};
  };
  Face& face = faces.emplace_back();
  face.corners = {a.id, b.id, c.id};
  face.sides[0] = side(b, c);
  face.sides[1] = side(c, a);
  face.sides[2] = side(a, b);

  const Point u = difference(b.point, a.point);
  const Point v = difference(c.point, a.point);
  const double cross = squared_norm(
      {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]});
  tallies_.area += std::sqrt(cross) / 2;
  constexpr double kRounding = 1e-14;  // The sine of an angle that is zero but for rounding.
  if (cross <= kRounding * kRounding * squared_norm(u) * squared_norm(v))
    ++tallies_.zero_area_faces;
}

void Mollifier::drop_repeats(std::vector<Face>& faces) {
  IndexSet seen(faces.size());
  std::vector<std::array<uint32_t, 3>> keys(faces.size());
  uint32_t kept = 0;
  for (size_t f = 0; f < faces.size(); ++f) {
    const auto key = keys[kept] = sorted_corners(faces[f]);
    const uint64_t hash = (uint64_t{key[0]} << 42U) + (uint64_t{key[1]} << 21U) + key[2];
    if (seen.find_or_add(kept, 4 * size_t{key[0]}, hash,
                         [&](uint32_t other) { return keys[other] == key; }) != kept) {
      continue;
    }
    if (kept != f) faces[kept] = faces[f];
    ++kept;
  }
  tallies_.repeated_faces += faces.size() - kept;
  faces.resize(kept);
}

void Mollifier::add_tallies_to(MeshInfo& info) const {
  info.area += tallies_.area / scale_ / scale_;
  info.degenerate_faces += tallies_.degenerate_faces;
  info.zero_area_faces += tallies_.zero_area_faces;
  info.repeated_faces += tallies_.repeated_faces;
}

}  // namespace isofront
