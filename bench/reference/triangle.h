// One triangle's geometry, from its edge lengths alone. Side k runs from corner k to corner k + 1.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "bench/reference/mesh.h"

namespace isofront::reference {

/// A number for each side, or for each corner.
using Triple = std::array<double, 3>;

inline Triple side_lengths(const Mesh& mesh, const Corners& corners) {
  const auto& [a, b, c] = corners;
  const auto& p = mesh.points;
  return {distance(p[a], p[b]), distance(p[b], p[c]), distance(p[c], p[a])};
}

/// Heron's formula.
inline double area(const Triple& lengths) {
  const auto& [a, b, c] = lengths;
  return std::sqrt(std::max(0.0, (a + b + c) * (b + c - a) * (c + a - b) * (a + b - c))) / 4;
}

/// Half the cotangent of the angle that faces each side: the triangle's share of the edge weights.
/// Zero for a triangle without area.
inline Triple cotangent_weights(const Triple& lengths) {
  const double scale = 8 * area(lengths);
  if (scale == 0) return {};
  const auto& [a, b, c] = lengths;
  return {(b * b + c * c - a * a) / scale, (c * c + a * a - b * b) / scale,
          (a * a + b * b - c * c) / scale};
}

/// h·e along each side, where h is the unit gradient of the linear function with these corner
/// values. Zero where there is no gradient.
inline Triple unit_differences(const Triple& lengths, const std::array<long double, 3>& values) {
  // Heat can be too small to square, or even to be a double. Its direction needs no scale.
  const long double largest =
      std::max({std::abs(values[0]), std::abs(values[1]), std::abs(values[2])});
  if (largest == 0 || !std::isfinite(largest)) return {};

  // The Dirichlet energy is both Σ w·δ² and area·|∇|².
  const Triple weights = cotangent_weights(lengths);
  Triple differences{};
  double energy = 0;
  for (int k = 0; k < 3; ++k) {
    differences[k] = static_cast<double>((values[(k + 1) % 3] - values[k]) / largest);
    energy += weights[k] * differences[k] * differences[k];
  }
  if (energy <= 0) return {};
  const double slope = std::sqrt(energy / area(lengths));
  for (double& difference : differences) difference /= slope;
  return differences;
}

}  // namespace isofront::reference
