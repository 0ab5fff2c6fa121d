// A whole mesh in memory, for the solvers that isofront is held against.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "io/mesh/mesh_types.h"

namespace isofront::reference {

using Corners = std::array<uint32_t, 3>;

struct Mesh {
  std::vector<Point> points;
  std::vector<Corners> triangles;
};

inline double distance(const Point& a, const Point& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

}  // namespace isofront::reference
