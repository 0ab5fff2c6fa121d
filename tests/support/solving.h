// Runs the whole pipeline on a mesh in memory, at a chosen granularity.
#pragma once

#include <string>
#include <vector>

#include "core/runtime/workspace.h"
#include "isofront/isofront.h"
#include "tests/support/meshes.h"

namespace isofront::test {

/// A 101 × 101 grid makes about 40 regions and 600 blocks of this, of which the working set
/// holds 20.
inline constexpr Granularity kTiny{64, 256 * io::kKiB};
/// The same for meshes of a million vertices.
inline constexpr Granularity kSmall{2048, 4 * io::kMiB};

struct Setup {
  Granularity granularity{};
  Sources sources{{0}};
  PreprocessOptions preprocess{};
  SolveOptions solve{};
  unsigned threads = 0;
  uint64_t memory = io::kGiB;
  Method method = Method::kHeat;  ///< Replaces that of `solve`.
};

struct Solved {
  std::vector<float> distances;
  Report report;
  std::string warnings;  ///< A line each.

  [[nodiscard]] StageReport stage(const std::string& name) const;
};

Solved solve_mesh(const Mesh& mesh, const Setup& setup = {});

/// The mesh with `move` applied to every point.
template <class Move>
Mesh moved(Mesh mesh, Move move) {
  for (auto& point : mesh.points) move(point);
  return mesh;
}

/// Adds `part` to `mesh` without joining them, and returns the new index of its first vertex.
uint32_t append(Mesh& mesh, const Mesh& part);

/// A flat grid whose inner vertices are moved at random by up to `amount` along x and y.
Mesh jittered_grid(uint32_t side, double amount, unsigned seed);

/// A grid whose heights are normal noise, with this `deviation` in cells.
Mesh noisy_grid(uint32_t side, double deviation, unsigned seed);

/// Vertex 0 at `height` above the centre of a unit circle of `spokes` vertices.
Mesh fan(uint32_t spokes, double height);

}  // namespace isofront::test
