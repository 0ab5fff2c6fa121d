// Costs, barriers and masks.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "tests/support/queried.h"

namespace isofront::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double kBarrier = std::numeric_limits<double>::infinity();

template <class Function>
std::vector<double> by_position(const Mesh& mesh, Function function) {
  std::vector<double> values;
  for (const auto& [x, y, z] : mesh.points) values.push_back(function(x, y));
  return values;
}

SolveOptions costing(const std::vector<double>& cost) { return {.cost = {.values = cost}}; }

/// Rays are arcs of circles where the speed grows linearly with y.
struct LinearSpeed {
  double slope;
  [[nodiscard]] double speed(double y) const { return 1 + slope * y; }
  [[nodiscard]] double time(double x0, double y0, double x, double y) const {
    const double gap = slope * std::hypot(x - x0, y - y0);
    return std::acosh(1 + gap * gap / (2 * speed(y0) * speed(y))) / slope;
  }
};

/// The least of a convex function.
template <class Function>
double least_between(double low, double high, Function function) {
  for (int i = 0; i < 50; ++i) {
    const double third = (high - low) / 3;
    (function(low + third) < function(high - third) ? high -= third : low += third);
  }
  return function(low);
}

/// From (x0, y0) below the line y = `border`, by Fermat's principle, the head wave included.
double refracted(double x0, double y0, double x, double y, double border, double near, double far) {
  const double depth = border - y0;
  if (y > border) {
    return least_between(0, 200, [&](double at) {
      return near * std::hypot(at - x0, depth) + far * std::hypot(x - at, y - border);
    });
  }
  const double direct = near * std::hypot(x - x0, y - y0);
  if (near < far) return direct;
  const double across = depth + border - y;
  const double slowness = std::sqrt(near * near - far * far);
  if (std::abs(x - x0) < across * far / slowness) return direct;
  return std::min(direct, far * std::abs(x - x0) + across * slowness);
}

TEST(Cost, SpeedThatGrowsFivefoldAndTwoMedia) {
  const Mesh mesh = grid(201, 201);
  Queried queried(mesh, kSmall);
  const LinearSpeed medium{4.0 / 200};
  const auto smooth = by_position(mesh, [&](double, double y) { return 1 / medium.speed(y); });
  const auto times =
      by_position(mesh, [&](double x, double y) { return medium.time(100, 0, x, y); });
  const double error = errors(queried.solve({{100}}, costing(smooth)).values, times).mean_relative;
  RecordProperty("linear", std::to_string(error));
  EXPECT_LT(error, 0.005);

  for (const double near : {1.0, 3.0}) {
    const double far = 3 / near;
    const auto cost = by_position(mesh, [&](double, double y) { return y > 100.5 ? far : near; });
    const auto snell = by_position(
        mesh, [&](double x, double y) { return refracted(60, 50, x, y, 100.5, near, far); });
    const Errors found = errors(queried.solve({{50 * 201 + 60}}, costing(cost)).values, snell);
    RecordProperty(near < far ? "into_slow" : "into_fast", std::to_string(found.mean_relative));
    EXPECT_LT(found.mean_relative, 0.01) << near;
    EXPECT_LT(found.largest, 0.02) << near;
  }
}

TEST(Cost, ConstantScalesTheHeatsDistance) {
  // The shear gives the boundary Steiner vertices.
  const Mesh mesh = moved(jittered_grid(31, 0.3, 1), [](auto& p) { p[0] += 2 * p[1]; });
  Queried queried(mesh);
  for (const Sources& sources : {Sources{{40}}, Sources{.points = {{40.3, 12.4, 0}}}}) {
    const auto plain = queried.solve(sources, {.method = Method::kHeat}).values;
    for (const double c : {3e-9, 0.7, 5e11}) {
      const auto found = queried.solve(sources, costing(std::vector(plain.size(), c))).values;
      for (size_t v = 0; v < plain.size(); ++v) {
        ASSERT_NEAR(found[v], c * plain[v], 1e-4 * c * plain[v]) << v;
      }
    }
  }
}

TEST(Cost, SteinerVerticesTakeTheCostOfTheirEdge) {
  const Mesh mesh = moved(grid(41, 41), [](auto& p) { p[0] += 3 * p[1]; });
  const auto cost = by_position(mesh, [](double, double y) { return 1 + y * y; });
  Queried queried(mesh, kSmall);
  const MeshStore& store = *queried.cache().store;
  ASSERT_GT(store.patches().count(), store.first_steiner_patch());
  const CostList list({.values = cost}, store, queried.work());
  const Costs costs(store, list, queried.work());
  io::Pager pager(queried.work().budget());
  auto meshes = store.patches().meshes(pager);
  double found = 0;
  for (PieceId p = 0; p < store.patches().count(); ++p) {
    const auto patch = meshes.read(p);
    const auto faces = faces_per_edge(patch.mesh);
    const auto edges = costs_of_edges(patch.mesh, costs.of_patch(p));
    for (size_t e = 0; e < edges.size(); ++e) {
      if (faces[e] == 1 && patch.mesh.from[e] < store.patches()[p].owned) found += edges[e];
    }
  }
  double round_boundary = 40 * (cost.front() + cost.back());
  for (size_t y = 0; y < 40; ++y)
    round_boundary += std::sqrt(10) * (cost[41 * y] + cost[41 * y + 41]);
  EXPECT_NEAR(found * store.summary().unit, round_boundary, 1e-5 * round_boundary);
}

TEST(Cost, ThinRoadAndThinWallCountInFull) {
  const Mesh mesh = grid(61, 21);
  Queried queried(mesh);
  const auto road = by_position(mesh, [](double, double y) { return y == 10 ? 1.0 : 20.0; });
  EXPECT_NEAR(queried.solve({{10 * 61}}, costing(road)).values[10 * 61 + 60], 60, 0.6);
  const auto wall = by_position(mesh, [](double x, double) { return x == 30 ? 1001.0 : 1.0; });
  EXPECT_NEAR(queried.solve({{10 * 61}}, costing(wall)).values[10 * 61 + 60], 1060, 10);
}

TEST(Cost, NoiseStaysBetweenItsBoundsOnAnyThreads) {
  const Mesh mesh = jittered_grid(41, 0.3, 2);
  std::mt19937 random(1);
  const auto cost = by_position(mesh, [&](double, double) { return 1.0 + random() % 100; });
  const auto straight = plane_distances(mesh);
  const auto found = Queried(mesh, kTiny, {}, 1).solve({}, costing(cost)).values;
  EXPECT_EQ(found, Queried(mesh, kTiny, {}, 3).solve({}, costing(cost)).values);
  SolveOptions by_faces = costing(cost);
  by_faces.formulation = Formulation::kFace;
  const auto other = Queried(mesh).solve({}, by_faces).values;
  for (size_t v = 0; v < cost.size(); ++v) {
    if (straight[v] < 10) continue;
    ASSERT_GT(found[v], 15 * straight[v]) << v;
    ASSERT_LT(found[v], 55 * straight[v]) << v;
    ASSERT_NEAR(other[v], found[v], 0.05 * found[v]) << v;
  }
}

TEST(Cost, LabelsAndRadiusFollowIt) {
  const Mesh mesh = grid(81, 21);
  Queried queried(mesh);
  const auto cost = by_position(mesh, [](double x, double) { return x < 40.5 ? 0.01 : 0.04; });
  SolveOptions options = costing(cost);
  options.labels = true;
  // Along the middle row, 0.405 + 0.04·(x − 40.5) = 0.04·(80 − x) at x = 55.2.
  const Sources ends{{10 * 81, 10 * 81 + 80}};
  const Distances all = queried.solve(ends, options);
  EXPECT_EQ(all.labels[10 * 81 + 54], 0);
  EXPECT_EQ(all.labels[10 * 81 + 57], 1);
  options.max_distance = 0.3;
  const Distances near = queried.solve(ends, options);
  for (size_t v = 0; v < cost.size(); ++v) {
    if (std::abs(all.values[v] - 0.3) < 0.01) continue;
    ASSERT_EQ(std::isinf(near.values[v]), all.values[v] > 0.3) << v;
    ASSERT_NEAR(std::min(near.values[v], 0.3F), std::min(all.values[v], 0.3F), 0.003) << v;
  }
}

TEST(Cost, BarrierIsWalkedRoundAlsoWhereFlipsCrossIt) {
  // The shear makes the wall's edges long, so that several flipped edges cross each.
  const Mesh plain = grid(41, 41);
  const Mesh mesh = moved(plain, [](auto& p) { p[0] += 3 * p[1]; });
  const auto wall = [&](double top) {
    return by_position(plain,
                       [&](double x, double y) { return x == 20 && y <= top ? kBarrier : 2; });
  };
  Queried queried(mesh);
  const auto closed = queried.solve({{0}}, costing(wall(40))).values;
  for (size_t v = 0; v < closed.size(); ++v) ASSERT_EQ(std::isinf(closed[v]), v % 41 >= 20) << v;
  const auto open = queried.solve({{0}}, costing(wall(19))).values;
  const double detour = std::hypot(80, 20) + 1 + std::hypot(41, 20);
  EXPECT_NEAR(open[40], 2 * detour, 0.03 * 2 * detour);
}

TEST(Cost, RimOfABarrierIsNotTheBoundary) {
  const Mesh mesh = grid(41, 41);
  const auto cost =
      by_position(mesh, [](double x, double y) { return x == 20 && y == 20 ? kBarrier : 1; });
  SolveOptions options = costing(cost);
  options.labels = true;
  const Distances found = Queried(mesh).solve({{10 * 41 + 10}, true, {{30, 10.5, 0}}}, options);
  EXPECT_NEAR(found.values[24 * 41 + 20], 16, 0.5);
  EXPECT_EQ(found.labels[11 * 41 + 10], 0);
  EXPECT_EQ(found.labels[11 * 41 + 30], 1);
  EXPECT_EQ(found.labels[38 * 41 + 20], 2);
  EXPECT_EQ(found.labels[20 * 41 + 20], -1);
}

TEST(Cost, WrongOneIsRefusedWithItsPlace) {
  Queried queried(grid(3, 3));
  const auto refusal = [&](const std::vector<double>& cost, const std::string& text) {
    EXPECT_THAT([&] { queried.solve({}, costing(cost)); }, ThrowsMessage<Error>(HasSubstr(text)));
  };
  for (const double wrong : {0.0, -1.0, -kBarrier, std::nan(""), 1e20, 1e-40}) {
    refusal({1, 1, 1, 1, 1, wrong, 1, 1, 1}, "vertex 5");
  }
  refusal({1, 1}, "has 2 values, but the mesh has 9 vertices");
  refusal(std::vector(9, kBarrier), "no face is left");
}

TEST(Mask, EqualsTheMeshWithoutThoseFaces) {
  const Mesh mesh = jittered_grid(41, 0.3, 3);
  const auto mask =
      by_position(mesh, [](double x, double y) { return std::hypot(x - 20, y - 20) > 9 ? 7 : 0; });
  Mesh holed = mesh;
  std::erase_if(holed.triangles,
                [&](const auto& t) { return mask[t[0]] * mask[t[1]] * mask[t[2]] == 0; });
  const auto found = Queried(mesh, kTiny, {.mask = {.values = mask}}).solve({}).values;
  EXPECT_EQ(found, Queried(holed).solve({}).values);
  EXPECT_TRUE(std::isinf(found[20 * 41 + 20]));
}

TEST(Mask, RemovesAWeldedVertexIfAnyCopyIsMasked) {
  Mesh mesh = grid(3, 3);
  const uint32_t second = append(mesh, moved(grid(3, 3), [](auto& p) { p[0] += 2; }));
  std::vector<double> mask(18, 1);
  mask[second + 3] = 0;  // A copy of vertex 5.
  const auto found = Queried(mesh, kTiny, {.weld = 0, .mask = {.values = mask}}).solve({}).values;
  EXPECT_TRUE(std::isinf(found[5]));
  EXPECT_TRUE(std::isinf(found[second + 3]));
  EXPECT_EQ(found[1], 1);
}

TEST(Mask, WrongOneIsRefused) {
  const auto refusal = [&](const std::vector<double>& mask, const std::string& text) {
    EXPECT_THAT([&] { Queried(grid(2, 2), kTiny, {.mask = {.values = mask}}); },
                ThrowsMessage<Error>(HasSubstr(text)));
  };
  refusal({1, 1, std::nan(""), 1}, "mask of vertex 2 is nan");
  refusal({1, 1, 1}, "has 3 values");
  refusal({0, 1, 1, 0}, "no face is left");
}

}  // namespace
}  // namespace isofront::test
