// The edge-based method of Tao, Zhang, Deng, Fang, Peng and He, "Parallel and Scalable Heat Methods
// for Geodesic Distance Computation" (arXiv:1812.06060), as printed: in memory, on OpenMP.
// It is the tests' oracle and the benchmark's baseline, so it shares no code with core/.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bench/reference/mesh.h"
#include "bench/reference/triangle.h"

namespace isofront::reference {

/// A face's use of an edge. The sign is +1 where the face's loop runs along the edge, else −1.
struct Side {
  uint32_t edge;
  int sign;
};
using Face = std::array<Side, 3>;

struct Edge {
  uint32_t from;
  uint32_t to;
};

/// An intrinsic triangulation. Edges are sorted, and run from their lower vertex to their higher.
struct Surface {
  /// Drops the triangles that repeat a corner.
  explicit Surface(const Mesh& mesh);

  size_t vertices;
  std::vector<Edge> edges;
  std::vector<double> lengths;
  std::vector<Face> faces;
};

Triple lengths_of(const Surface& surface, const Face& face);

/// The paper's θ, ½(cot α + cot β), and A, a third of the area round each vertex.
struct Laplacian {
  std::vector<double> edge_weights;
  std::vector<double> vertex_areas;
};

Laplacian cotangent_laplacian(const Surface& surface);

/// t = smoothing · (mean edge length)².
double diffusion_time(const Surface& surface, double smoothing);

/// The paper's sets D₀, D₁, …, and the breadth-first tree. The paper leaves the choice of a parent
/// open; here it is the one with the least index.
struct Levels {
  std::vector<std::vector<uint32_t>> sets;
  std::vector<uint32_t> edge_to_parent;
};

Levels breadth_first_levels(const Surface& surface, std::span<const uint32_t> sources);

/// Gauss-Seidel sweeps over (A − t·L)u = u₀. Heat falls by about e per level, so `double` would end
/// near 700 levels; `long double` ends near 11,000.
std::vector<long double> diffuse_heat(const Surface& surface, const Levels& levels,
                                      double smoothing, unsigned sweeps);

/// |u₀ − (A − t·L)u| / |u₀|.
double heat_residual(const Surface& surface, const Levels& levels, double smoothing,
                     std::span<const long double> heat);

/// The paper's Z: for each side of each face, h·e, where e runs along the edge (not along the
/// face's loop) and h is the face's unit gradient of `field`. Pass a field that grows with the
/// distance: −u, or the logarithm of 1/u.
std::vector<Triple> edge_targets(const Surface& surface, std::span<const long double> field);

/// ADMM's, after its last iteration.
struct Residuals {
  double primal = 0;
  double dual = 0;
};

/// The paper's X after `iterations` of ADMM: the change of the distance along each edge.
/// `edge_weights` scales each edge's term of both the objective and the penalty; it is positive,
/// has an entry per edge, and is all 1 in the paper. `norms` gets the residuals' weighted norms.
std::vector<double> admm(std::span<const Face> faces, std::span<const Triple> targets,
                         std::span<const double> edge_weights, unsigned iterations, double penalty,
                         Residuals* norms = nullptr);

/// Sums `differences` down the breadth-first tree. Vertices outside it are at infinity.
std::vector<double> integrate(const Surface& surface, const Levels& levels,
                              std::span<const double> differences);

struct Options {
  double smoothing = 1;
  unsigned heat_sweeps = 400;
  unsigned admm_iterations = 10;
  double penalty = 100;
};

/// All the stages.
std::vector<double> solve(const Surface& surface, std::span<const uint32_t> sources,
                          const Options& options = {});

inline std::vector<double> solve(const Mesh& mesh, std::span<const uint32_t> sources,
                                 const Options& options = {}) {
  return solve(Surface(mesh), sources, options);
}

}  // namespace isofront::reference
