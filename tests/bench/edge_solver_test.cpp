#include "bench/reference/edge_solver.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "tests/support/meshes.h"

namespace isofront::reference {
namespace {

const std::vector<uint32_t> kVertexZero{0};

std::vector<double> random_values(size_t count, double least, double most) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> value(least, most);
  std::vector<double> values(count);
  for (double& v : values) v = value(random);
  return values;
}

test::Errors errors_from_centre_of_grid(uint32_t half_width) {
  const Mesh mesh = test::grid(2 * half_width + 1, 2 * half_width + 1);
  const std::vector centre{static_cast<uint32_t>(mesh.points.size() / 2)};
  // Right triangles bias the heat's gradient one way, which only a converged fit averages out.
  return test::errors(solve(mesh, centre, {.admm_iterations = 500}),
                      test::plane_distances(mesh, centre));
}

// The heat method's error is of the order of an edge's length, so it falls as the mesh is refined.
TEST(Oracle, PlaneDistancesTendToStraightLines) {
  const auto coarse = errors_from_centre_of_grid(8);
  const auto fine = errors_from_centre_of_grid(24);
  EXPECT_LT(fine.largest, 2 / std::hypot(24, 24));
  EXPECT_LT(fine.mean_relative, 0.75 * coarse.mean_relative);
}

TEST(Oracle, SphereDistancesAreGreatCircles) {
  const Mesh mesh = test::sphere(4);
  const auto errors = test::errors(solve(mesh, kVertexZero), test::sphere_distances(mesh));
  EXPECT_LT(errors.mean_relative, 0.02);
  EXPECT_LT(errors.largest, 0.02);
}

TEST(Oracle, CylinderDistancesAreHelices) {
  const auto errors =
      test::errors(solve(test::cylinder(40, 60), kVertexZero), test::cylinder_distances(40, 60));
  EXPECT_LT(errors.mean_relative, 0.03);
  EXPECT_LT(errors.largest, 0.03);
}

TEST(Oracle, UnreachedVertexIsInfinite) {
  Mesh mesh = test::grid(3, 3);
  mesh.points.push_back({9, 9, 9});
  EXPECT_TRUE(std::isinf(solve(mesh, kVertexZero).back()));
}

TEST(Oracle, TargetsOfALinearFieldAreItsUnitSlope) {
  Mesh mesh = test::grid(4, 4);
  for (Point& p : mesh.points) p[0] += 3 * p[1];
  std::vector<long double> field;
  for (const Point& p : mesh.points) field.push_back(1e-300L * (3 * p[0] + 4 * p[1]));

  const Surface surface(mesh);
  const auto targets = edge_targets(surface, field);
  for (size_t f = 0; f < targets.size(); ++f) {
    for (int k = 0; k < 3; ++k) {
      const Edge edge = surface.edges[surface.faces[f][k].edge];
      const Point& p = mesh.points[edge.from];
      const Point& q = mesh.points[edge.to];
      EXPECT_NEAR(targets[f][k], 0.6 * (q[0] - p[0]) + 0.8 * (q[1] - p[1]), 1e-9);
    }
  }
}

TEST(Oracle, OneAdmmIterationOnOneFaceIsThePapersStep) {
  // The loop sums to 3, so w = z − q; then x = (z + µw) / (1 + µ).
  const std::vector<Face> faces{{{{0, 1}, {1, 1}, {2, -1}}}};
  const auto x = admm(faces, std::vector<Triple>{{2, 5, 4}}, std::vector<double>(3, 1), 1, 3);
  EXPECT_EQ(x, (std::vector{1.25, 4.25, 4.75}));
}

// On a disk the feasible X are the gradients of vertex functions. So at the least-squares solution
// every loop closes, and the weighted residual has no divergence.
TEST(Oracle, AdmmConvergesToTheWeightedLeastSquaresFit) {
  const Surface surface(test::grid(5, 4));
  const auto weights = random_values(surface.edges.size(), 0.5, 2);
  const auto noise = random_values(3 * surface.faces.size(), -1, 1);
  std::vector<Triple> targets(surface.faces.size());
  for (size_t i = 0; i < noise.size(); ++i) targets[i / 3][i % 3] = noise[i];

  const auto x = admm(surface.faces, targets, weights, 600, 3);
  std::vector<double> divergence(surface.vertices);
  for (size_t f = 0; f < targets.size(); ++f) {
    double loop = 0;
    for (int k = 0; k < 3; ++k) {
      const auto [e, sign] = surface.faces[f][k];
      loop += sign * x[e];
      divergence[surface.edges[e].to] += weights[e] * (x[e] - targets[f][k]);
      divergence[surface.edges[e].from] -= weights[e] * (x[e] - targets[f][k]);
    }
    EXPECT_NEAR(loop, 0, 1e-7);
  }
  for (const double value : divergence) EXPECT_NEAR(value, 0, 1e-7);
}

}  // namespace
}  // namespace isofront::reference
