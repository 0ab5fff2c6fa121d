#include "bench/peers/heat_method.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCholesky>
#include <limits>
#include <memory>

#include "isofront/error.h"

namespace isofront::bench {
namespace {

using reference::Surface;
using Matrix = Eigen::SparseMatrix<double>;
using Solve = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

/// Far from the sources the heat is tiny, yet its direction matters: a usual tolerance would stop
/// a few dozen edges out. This is the least whose square is still a `double`.
constexpr double kHeatTolerance = 1e-150;
constexpr double kPoissonTolerance = 1e-6;

/// mass·A − L, with the rows and columns of the pinned vertices taken from the identity.
Matrix assemble(const Surface& surface, const reference::Laplacian& laplacian, double mass,
                const std::vector<bool>& pinned) {
  std::vector<double> diagonal = laplacian.vertex_areas;
  for (double& entry : diagonal) entry *= mass;
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(2 * surface.edges.size() + surface.vertices);
  for (size_t e = 0; e < surface.edges.size(); ++e) {
    const auto [i, j] = surface.edges[e];
    const double weight = laplacian.edge_weights[e];
    diagonal[i] += weight;
    diagonal[j] += weight;
    if (pinned[i] || pinned[j]) continue;
    entries.emplace_back(i, j, -weight);
    entries.emplace_back(j, i, -weight);
  }
  for (size_t v = 0; v < surface.vertices; ++v) {
    entries.emplace_back(v, v, pinned[v] ? 1 : diagonal[v]);
  }
  Matrix matrix(surface.vertices, surface.vertices);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Solve prepare(const Matrix& matrix, LinearSolver solver, double tolerance) {
  if (solver == LinearSolver::kCholesky) {
    const auto factors = std::make_shared<Eigen::SimplicialLDLT<Matrix>>(matrix);
    if (factors->info() != Eigen::Success) throw Error("the Cholesky factorisation failed");
    return [factors](const Eigen::VectorXd& b) -> Eigen::VectorXd { return factors->solve(b); };
  }
  return [matrix, tolerance](const Eigen::VectorXd& b) -> Eigen::VectorXd {
    // Given both triangles, Eigen multiplies on all threads.
    Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper> iteration(matrix);
    return iteration.setTolerance(tolerance).solve(b);
  };
}

/// −∇·h, integrated round each vertex, for the unit field h that runs down the heat.
Eigen::VectorXd convergence_of_flow(const Surface& surface, const Eigen::VectorXd& heat) {
  std::vector<long double> cold(heat.begin(), heat.end());
  for (long double& value : cold) value = -value;
  const auto targets = reference::edge_targets(surface, cold);
  Eigen::VectorXd inflow = Eigen::VectorXd::Zero(heat.size());
  for (size_t f = 0; f < targets.size(); ++f) {
    const auto weights = reference::cotangent_weights(lengths_of(surface, surface.faces[f]));
    for (int k = 0; k < 3; ++k) {
      const reference::Edge edge = surface.edges[surface.faces[f][k].edge];
      inflow[edge.to] += weights[k] * targets[f][k];
      inflow[edge.from] -= weights[k] * targets[f][k];
    }
  }
  return inflow;
}

}  // namespace

std::vector<double> heat_method(const Surface& surface, std::span<const uint32_t> sources,
                                LinearSolver solver, const std::function<void()>& on_set_up) {
  // Parts without a source would make the systems singular.
  std::vector<bool> unreached(surface.vertices, true);
  for (const auto& level : breadth_first_levels(surface, sources).sets) {
    for (const uint32_t v : level) unreached[v] = false;
  }
  std::vector<bool> known = unreached;
  for (const uint32_t source : sources) known[source] = true;

  const auto laplacian = cotangent_laplacian(surface);
  const double mass = 1 / diffusion_time(surface, 1);
  const Solve diffuse =
      prepare(assemble(surface, laplacian, mass, unreached), solver, kHeatTolerance);
  const Solve integrate =
      prepare(assemble(surface, laplacian, 0, known), solver, kPoissonTolerance);
  on_set_up();

  Eigen::VectorXd impulse = Eigen::VectorXd::Zero(surface.vertices);
  for (const uint32_t source : sources) impulse[source] = 1;
  Eigen::VectorXd inflow = convergence_of_flow(surface, diffuse(impulse));
  for (const uint32_t source : sources) inflow[source] = 0;
  const Eigen::VectorXd solution = integrate(inflow);

  std::vector<double> distances(solution.begin(), solution.end());
  for (size_t v = 0; v < distances.size(); ++v) {
    if (unreached[v]) distances[v] = std::numeric_limits<double>::infinity();
  }
  return distances;
}

}  // namespace isofront::bench
