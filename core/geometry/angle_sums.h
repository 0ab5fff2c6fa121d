// The angle round each vertex, from lengths alone.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "core/geometry/local_mesh.h"

namespace isofront {

/// A face's sides. Rounding to floats can break the triangle inequality; then the longest side is
/// shortened until the face has an area.
inline std::array<float, 3> proper_lengths(const LocalMesh& mesh, size_t face) {
  std::array<float, 3> lengths{};
  for (size_t i = 0; i < 3; ++i) lengths[i] = mesh.length[mesh.sides[i][face]];
  for (size_t i = 0; i < 3; ++i) {
    const float b = lengths[(i + 1) % 3];
    const float c = lengths[(i + 2) % 3];
    const auto too_long = [&](double a) { return a - b >= c && a - c >= b; };
    if (!too_long(lengths[i])) continue;
    lengths[i] = b + c;
    while (too_long(lengths[i])) lengths[i] = std::nextafter(lengths[i], 0.0F);
  }
  return lengths;
}

/// In radians, to within `kAngleSumError`. It is complete for a piece's own vertices.
std::vector<double> angle_sums(const LocalMesh& mesh, size_t vertices);

/// The angles are floats.
inline constexpr double kAngleSumError = 2e-6;

}  // namespace isofront
