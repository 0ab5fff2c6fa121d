// The heat's distances keep the triangle inequality along edges, however poor the faces.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "tests/support/solving.h"

namespace isofront::test {
namespace {

/// A square plate with a small round hole, as a CAD program writes it. The hole's upper rim comes
/// first, then its lower rim, then the corners above and below.
Mesh drilled_plate(uint32_t rim, double thickness) {
  Mesh mesh;
  const auto add_rings = [&](uint32_t count, double radius) {
    const auto first = static_cast<uint32_t>(mesh.points.size());
    for (const double z : {thickness, 0.0}) {
      for (uint32_t i = 0; i < count; ++i) {
        const double angle = 2 * std::numbers::pi * i / count;
        mesh.points.push_back({radius * std::cos(angle), radius * std::sin(angle), z});
      }
    }
    for (uint32_t i = 0; i < count; ++i) {
      const uint32_t a = first + i;
      const uint32_t b = first + (i + 1) % count;
      mesh.triangles.insert(mesh.triangles.end(), {{a, b, b + count}, {a, b + count, a + count}});
    }
  };
  add_rings(rim, 3);
  add_rings(4, 200);
  for (const uint32_t side : {0, 1}) {
    const auto corner = [&](uint32_t i) {
      return 2 * rim + 4 * side + (i * 4 + rim / 2) / rim % 4;
    };
    for (uint32_t i = 0; i < rim; ++i) {
      const uint32_t next = side * rim + (i + 1) % rim;
      mesh.triangles.push_back({side * rim + i, next, corner(i)});
      if (corner(i) != corner(i + 1)) mesh.triangles.push_back({next, corner(i), corner(i + 1)});
    }
  }
  return mesh;
}

TEST(SlopeLimit, WayThroughAHoleIsNotLostAmongNeedles) {
  constexpr uint32_t kRim = 24;
  const double chord = 6 * std::sin(std::numbers::pi / kRim);
  for (uint32_t source = 0; source < kRim; ++source) {
    const Solved solved = solve_mesh(drilled_plate(kRim, 3),
                                     {.sources = {{source}}, .solve = {.method = Method::kHeat}});
    for (uint32_t i = 0; i < kRim; ++i) {
      const uint32_t steps = std::min((i + kRim - source) % kRim, (source + kRim - i) % kRim);
      EXPECT_LT(solved.distances[kRim + i], 1.5 * std::hypot(3, steps * chord));
    }
  }
}

/// Cells of widths from 0.02 to 1, on rough ground.
Mesh uneven_ground() {
  std::mt19937 random(3);
  std::vector<double> lines{0};
  while (lines.size() < 60) lines.push_back(lines.back() + (random() % 3 == 0 ? 0.02 : 1));
  return moved(grid(60, 60), [&](auto& p) {
    p = {lines[static_cast<size_t>(p[0])], lines[static_cast<size_t>(p[1])], 0};
    p[2] = 2 * std::sin(p[0]) * std::cos(1.3 * p[1]);
  });
}

/// The most by which finite distances differ along an edge, less its length.
double worst_excess(const Mesh& mesh, const std::vector<float>& distances) {
  double worst = 0;
  for (const auto& triangle : mesh.triangles) {
    for (size_t i = 0; i < 3; ++i) {
      const uint32_t a = triangle[i];
      const uint32_t b = triangle[(i + 1) % 3];
      if (std::isinf(distances[a]) || std::isinf(distances[b])) continue;
      const auto& p = mesh.points[a];
      const auto& q = mesh.points[b];
      worst = std::max(worst, std::abs(distances[a] - distances[b]) -
                                  std::hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]));
    }
  }
  return worst;
}

constexpr double kFewRoundings = 3e-5;  // Of a float near 50.

TEST(SlopeLimit, NoVertexExceedsANeighbourByMoreThanTheirEdge) {
  const Mesh mesh = uneven_ground();
  for (const Granularity& granularity : {Granularity{}, kTiny}) {
    for (const bool delaunay : {false, true}) {
      const Solved solved = solve_mesh(mesh, {granularity, {{70, 2500}}, {.delaunay = delaunay}});
      EXPECT_EQ(solved.report.unreached, 0);
      EXPECT_LT(worst_excess(mesh, solved.distances), kFewRoundings) << delaunay;
    }
  }
}

TEST(SlopeLimit, EdgesThatWereFlippedAwayHoldWithinARadius) {
  const Mesh mesh = uneven_ground();
  const Solved solved = solve_mesh(mesh, {kTiny, {{1830}}, {}, {.max_distance = 7}});
  EXPECT_GT(solved.report.unreached, 3000);
  EXPECT_LT(solved.report.unreached, 3550);
  EXPECT_LT(worst_excess(mesh, solved.distances), kFewRoundings);
}

TEST(SlopeLimit, LoweringGivesTheSameBitsOnAnyThreads) {
  const Mesh mesh = noisy_grid(80, 1, 5);
  const Solved one = solve_mesh(mesh, {.granularity = kTiny, .threads = 1});
  EXPECT_LT(worst_excess(mesh, one.distances), 4 * kFewRoundings);
  EXPECT_EQ(solve_mesh(mesh, {.granularity = kTiny, .threads = 8}).distances, one.distances);
}

TEST(SlopeLimit, ATriangleThatRepeatsAVertexIsNoShortCut) {
  Mesh mesh = moved(grid(40, 3), [](auto& p) {  // A strip, rolled up until its ends nearly meet.
    p = {7 * std::cos(p[0] / 7), 7 * std::sin(p[0] / 7), p[1]};
  });
  mesh.triangles.push_back({0, 0, 39});
  EXPECT_NEAR(solve_mesh(mesh).distances[39], 39, 0.5);
}

}  // namespace
}  // namespace isofront::test
