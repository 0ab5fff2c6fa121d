// Paths from a point, and paths under a cost.
#include <gmock/gmock.h>

#include <cmath>

#include "core/api/shortest_path.h"
#include "tests/support/queried.h"

namespace isofront::test {
namespace {

constexpr Granularity kWalkable{.patch_vertices = 256, .working_set_bytes = io::kMiB};

GeodesicPath path_on(Queried& queried, const PathStart& start, const Sources& sources,
                     const SolveOptions& options = {}) {
  return find_path(queried.cache(), start, sources, {}, options, queried.work());
}

TEST(PathFromPoint, IsStraightOnAPlane) {
  Queried queried(grid(21, 21), kWalkable);
  const Point spot{3.7, 5.2, 0};
  // Inside a face, on an edge, on the boundary, on a vertex, and in and beside the source's face.
  for (const Point& start :
       {Point{17.3, 11.9, 0}, Point{9.5, 9.5, 0}, Point{20, 0.4, 0}, Point{12, 2, 0},
        Point{3.9, 5.5, 0}, Point{3.2, 5.7, 0}, Point{0.6, 0.1, 0}}) {
    const Point above{start[0], start[1], 0.5};
    const GeodesicPath to_vertex = path_on(queried, above, {{0}});
    EXPECT_LT(distance_between(to_vertex.points.front(), start), 1e-12);
    EXPECT_NEAR(to_vertex.length, norm(start), 1e-9) << start[0];
    EXPECT_NEAR(path_on(queried, above, {.points = {spot}}).length, distance_between(start, spot),
                1e-9)
        << start[0];
    EXPECT_NEAR(path_on(queried, above, {.boundary = true}).length,
                std::min({start[0], start[1], 20 - start[0], 20 - start[1]}), 1e-9)
        << start[0];
  }
}

TEST(PathFromPoint, BendsRoundACorner) {
  Mesh mesh = grid(21, 21);
  std::erase_if(mesh.triangles, [&](const auto& face) {
    return std::ranges::any_of(face, [](uint32_t v) { return v % 21 > 10 && v / 21 > 10; }) &&
           std::ranges::all_of(face, [](uint32_t v) { return v % 21 >= 10 && v / 21 >= 10; });
  });
  Queried queried(mesh, kWalkable);
  EXPECT_NEAR(path_on(queried, Point{8.3, 19.6, 0}, {{8 * 21 + 20}}).length,
              std::hypot(1.7, 9.6) + std::hypot(10, 2), 1e-9);
}

TEST(PathUnderCost, RefractsAsSnellsLawSays) {
  const Mesh mesh = grid(81, 81);
  std::vector<double> cost;
  for (const auto& point : mesh.points) cost.push_back(point[1] > 40.5 ? 4 : 3);
  // The sines are 0.8 and 0.6, so the way crosses the border 40 to the right of the source.
  const Point source{5.25, 10.5, 0};
  const Point start{5.25 + 40 + 24, 40.5 + 32, 0};
  Queried queried(mesh, kWalkable);
  const GeodesicPath path =
      path_on(queried, start, {.points = {source}}, {.cost = {.values = cost}});
  EXPECT_NEAR(path.report.path_cost.value(), 3 * 50 + 4 * 40, 1);
  EXPECT_NEAR(path.length, 90, 0.6);
  EXPECT_LT(distance_between(path.points.back(), source), 1e-12);
  const Point bend =
      std::ranges::min(path.points, {}, [](auto p) { return std::abs(p[1] - 40.5); });
  EXPECT_NEAR(bend[0], 45.25, 1.5);  // A straight line would cross at 36.2.
}

TEST(PathUnderCost, GoesRoundABarrier) {
  const Mesh mesh = grid(41, 41);
  std::vector<double> cost;
  for (const auto& [x, y, z] : mesh.points) cost.push_back(x == 20 && y < 30 ? INFINITY : 2);
  Queried queried(mesh, kWalkable);
  const GeodesicPath path = path_on(queried, uint64_t{40}, {{0}}, {.cost = {.values = cost}});
  const double detour = 2 * std::hypot(19, 29) + 1 + std::sqrt(2);
  EXPECT_NEAR(path.length, detour, 0.02 * detour);
  EXPECT_NEAR(path.report.path_cost.value(), 2 * path.length, 1e-9);
}

}  // namespace
}  // namespace isofront::test
