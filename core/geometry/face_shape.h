// One face's geometry, from its lengths alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "core/geometry/local_mesh.h"

namespace isofront {

/// A number for each side of a face, in the order and the direction of `LocalMesh::sides`.
using BySide = std::array<double, 3>;

class FaceShape {
 public:
  FaceShape(const LocalMesh& mesh, size_t face)
      : edges{mesh.sides[0][face], mesh.sides[1][face], mesh.sides[2][face]},
        lengths{mesh.length[edges[0]], mesh.length[edges[1]], mesh.length[edges[2]]} {}

  /// 0 if float lengths cannot tell the corners from three on a line.
  [[nodiscard]] double area() const {
    const auto [a, b, c] = lengths;
    const double longest = std::max(a, std::max(b, c));
    if (a + b + c - 2 * longest <= kRounding * longest) return 0;
    return std::sqrt((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)) / 4;
  }

  /// Half the cotangent of the angle that faces each side, whatever its sign; 0 without an area.
  [[nodiscard]] BySide cotan_weights(double area) const {
    if (area == 0) return {};
    const auto [a, b, c] = lengths;
    const double scale = 1 / (8 * area);
    return {(b * b + c * c - a * a) * scale, (a * a + c * c - b * b) * scale,
            (a * a + b * b - c * c) * scale};
  }

  /// The dot products of the sides' unit vectors, each in the place of the third side.
  [[nodiscard]] BySide cosines() const {
    const auto [a, b, c] = lengths;
    const double scale = 1 / (2 * a * b * c);
    const auto bound = [](double cosine) { return std::max(-1.0, std::min(1.0, cosine)); };
    return {bound((b * b + c * c - a * a) * a * scale), bound((a * a + c * c - b * b) * b * scale),
            bound((c * c - a * a - b * b) * c * scale)};
  }

  std::array<uint32_t, 3> edges;
  BySide lengths;

 private:
  /// Of three floats, each rounded to half a unit in its last place, with some to spare.
  static constexpr double kRounding = 2.5e-7;
};

}  // namespace isofront
