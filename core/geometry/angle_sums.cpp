#include "core/geometry/angle_sums.h"

#include <algorithm>
#include <numbers>

namespace isofront {
namespace {

/// atan(y / x) for positive x and y, in a form that vectorises. Abramowitz and Stegun, 4.4.49.
inline float arc_tangent(float y, float x) {
  const bool steep = y > x;
  const float t = (steep ? x : y) / (steep ? y : x);
  const float s = t * t;
  const float high =
      0.1065626393F +
      s * (-0.07528964F + s * (0.0429096138F + s * (-0.0161657367F + s * 0.0028662257F)));
  const float angle =
      t * (1 + s * (-0.3333314528F + s * (0.1999355085F + s * (-0.1420889944F + s * high))));
  return steep ? std::numbers::pi_v<float> / 2 - angle : angle;
}

}  // namespace

std::vector<double> angle_sums(const LocalMesh& mesh, size_t vertices) {
  // A few faces at a time, so that the roots and tangents in the middle run as vectors.
  constexpr size_t kRun = 256;
  std::array<std::array<float, kRun>, 3> values{};
  std::vector<double> sums(vertices);
  for (size_t first = 0; first < mesh.faces(); first += kRun) {
    const size_t count = std::min(kRun, mesh.faces() - first);
    for (size_t f = 0; f < count; ++f) {
      const std::array lengths = proper_lengths(mesh, first + f);
      for (size_t i = 0; i < 3; ++i) {
        // Twice the tangent from corner i to the incircle. The sum is exact in doubles.
        values[i][f] =
            static_cast<float>(double{lengths[i]} - lengths[(i + 1) % 3] + lengths[(i + 2) % 3]);
      }
    }
#pragma omp simd
    for (size_t f = 0; f < count; ++f) {
      const float p = values[0][f];
      const float q = values[1][f];
      const float r = values[2][f];
      const float diameter = std::sqrt(p / (p + q + r) * q * r);
      values[0][f] = 2 * arc_tangent(diameter, p);
      values[1][f] = 2 * arc_tangent(diameter, q);
      values[2][f] = 2 * arc_tangent(diameter, r);
    }
    for (size_t f = 0; f < count; ++f) {
      const std::array corners = mesh.corners(first + f);
      for (size_t i = 0; i < 3; ++i) sums[corners[i]] += values[i][f];
    }
  }
  return sums;
}

}  // namespace isofront
