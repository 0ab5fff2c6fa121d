// Radii, labels and source points, and the call on arrays.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "tests/support/many_threads.h"
#include "tests/support/queried.h"

namespace isofront::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<double> distances_from(const Mesh& mesh, const Point& point) {
  std::vector<double> distances;
  for (const auto& [x, y, z] : mesh.points)
    distances.push_back(std::hypot(x - point[0], y - point[1]));
  return distances;
}

void expect_cut_at(double radius, const Distances& found, const Distances& whole) {
  ASSERT_EQ(found.values.size(), whole.values.size());
  uint64_t infinite = 0;
  for (size_t v = 0; v < whole.values.size(); ++v) {
    if (std::isinf(found.values[v])) {
      ASSERT_GT(whole.values[v], 0.995 * radius) << "vertex " << v;
      ++infinite;
    } else {
      ASSERT_LE(found.values[v], radius) << "vertex " << v;
      ASSERT_NEAR(found.values[v], whole.values[v], 0.005 * radius) << "vertex " << v;
    }
  }
  EXPECT_EQ(found.report.unreached, infinite);
}

/// The share of the vertices whose label names a source within `slack` of the nearest.
double share_right(const std::vector<int32_t>& labels,
                   const std::vector<std::vector<double>>& by_source, double slack = 1e-9) {
  size_t right = 0;
  for (size_t v = 0; v < labels.size(); ++v) {
    const double named = by_source.at(labels[v])[v];
    right += std::ranges::all_of(by_source, [&](const auto& d) { return named <= d[v] + slack; });
  }
  return static_cast<double>(right) / static_cast<double>(by_source[0].size());
}

TEST(Radius, KeepsWhatIsNearerAndNothingFarther) {
  for (const Mesh& mesh : {grid(61, 61), jittered_grid(61, 0.3, 1)}) {
    Queried queried(mesh);
    for (const Sources& sources : {Sources{{1860, 3000}}, Sources{}}) {
      const Distances whole = queried.solve(sources);
      for (const double radius : {0.0, 1.0, 9.3, 25.0, 1e300}) {
        SCOPED_TRACE(radius);
        expect_cut_at(radius, queried.solve(sources, {.max_distance = radius}), whole);
      }
    }
  }
}

TEST(Radius, WorkFollowsTheAreaInside) {
  Queried queried(grid(201, 201), kSmall);
  const Distances whole = queried.solve({{20200}});
  const Distances near = queried.solve({{20200}}, {.max_distance = 11.3});  // 1% of the area.
  // Its blocks list what they leave out of their patches.
  EXPECT_LT(near.report.cache.stream_bytes, whole.report.cache.stream_bytes / 6);
  EXPECT_LT(near.report.cache.levels, 25);
}

TEST(Radius, GrowsItsBallWhereEdgesMakeLongDetours) {
  // Every edge that changes y also goes 3 or 4 along x, so the way up the y axis is 6 times as
  // long.
  const Mesh mesh = moved(grid(301, 61), [](auto& p) { p[0] += 3 * p[1]; });
  Queried queried(mesh, kSmall, {.delaunay = false});
  const Distances whole = queried.solve({{9180}});
  const Distances near = queried.solve({{9180}}, {.max_distance = 20});
  EXPECT_GT(std::ranges::count(near.report.stages, "heat", &StageReport::name), 1);
  for (size_t v = 0; v < mesh.points.size(); ++v) {
    ASSERT_TRUE(near.values[v] <= 20 || whole.values[v] > 0.98 * 20) << "vertex " << v;
  }
}

TEST(Radius, FromTheBoundaryOfObtuseFacesIsTheWholeSolveCutOff) {
  Queried queried(moved(grid(61, 61), [](auto& p) { p[0] += 3 * p[1]; }));
  const Distances whole = queried.solve({.boundary = true});
  expect_cut_at(3.1, queried.solve({.boundary = true}, {.max_distance = 3.1}), whole);
}

TEST(Radius, MustBeANumberFromZeroUp) {
  for (const double radius : {-1.0, std::nan("")}) {
    EXPECT_THROW(distance(Arrays(grid(3, 3)).view(), {}, {}, {.max_distance = radius}), UsageError);
  }
}

TEST(Labels, AreTheVoronoiPartition) {
  const Mesh mesh = jittered_grid(151, 0.3, 4);
  const std::vector<uint32_t> sources = {20000, 7, 11400, 3000};
  std::vector<std::vector<double>> by_source;
  by_source.reserve(sources.size());
  for (const uint32_t source : sources) by_source.push_back(plane_distances(mesh, {source}));
  const Distances found =
      Queried(mesh, kSmall).solve({{sources.begin(), sources.end()}}, {.labels = true});
  EXPECT_GT(share_right(found.labels, by_source), 0.99);
  EXPECT_EQ(share_right(found.labels, by_source, 2), 1);
}

TEST(Labels, BetweenCloseSourcesFollowTheBisectorAndNotTheEdges) {
  const Mesh mesh = grid(151, 151);
  const uint32_t a = 20 * 151 + 26;
  const uint32_t b = 23 * 151 + 18;
  const Distances found = Queried(mesh, kSmall).solve({{a, b}}, {.labels = true});
  EXPECT_GT(share_right(found.labels, {plane_distances(mesh, {a}), plane_distances(mesh, {b})}),
            0.98);
}

TEST(Labels, AreTheSameUnderThePaperPreset) {
  Queried queried(jittered_grid(31, 0.2, 1));
  SolveOptions paper = SolveOptions::paper();
  paper.heat_sweeps = 50;
  paper.labels = true;
  EXPECT_EQ(queried.solve({{3, 700}}, paper).labels,
            queried.solve({{3, 700}}, {.labels = true}).labels);
}

TEST(Labels, NumberVerticesThenPointsThenTheBoundary) {
  Mesh mesh = grid(41, 41);
  const uint32_t unused = mesh.points.size();
  mesh.points.push_back({0, 0, 9});
  const uint32_t twice = 10 * 41 + 10;
  const Sources sources{{twice, 30 * 41 + 10, twice}, true, {{30.4, 20.3, 1}}};
  const Distances found = Queried(mesh).solve(sources, {.labels = true});
  EXPECT_EQ(found.labels[twice], 0);
  EXPECT_EQ(found.labels[28 * 41 + 11], 1);
  EXPECT_EQ(found.labels[20 * 41 + 28], 3);
  EXPECT_EQ(found.labels[41 + 20], 4);
  EXPECT_EQ(found.labels[unused], -1);
  EXPECT_THAT(found.labels, testing::Not(testing::Contains(2)));
}

TEST(Labels, ReachWeldedCopiesAndEndAtTheRadius) {
  Mesh mesh = grid(31, 31);
  const uint32_t second = append(mesh, moved(grid(31, 31), [](auto& p) { p[0] += 30; }));
  Queried queried(mesh, kTiny, {.weld = 0});
  const uint32_t copy = second + 30 * 31;  // Of the first tile's last vertex.
  for (const Sources& sources : {Sources{{copy}}, Sources{{5, copy}}}) {
    const Distances found = queried.solve(sources, {.max_distance = 10, .labels = true});
    for (size_t v = 0; v < mesh.points.size(); ++v) {
      const int32_t near =
          mesh.points[v][1] > 15 ? static_cast<int32_t>(sources.vertices.size()) - 1 : 0;
      ASSERT_EQ(found.labels[v], std::isinf(found.values[v]) ? -1 : near) << "vertex " << v;
    }
    EXPECT_EQ(found.values[copy], 0);
    EXPECT_EQ(found.values[copy - 31], 1);
  }
}

TEST(SourcePoint, InsideAFaceIsAsGoodAsAVertex) {
  const Point point{40.37, 30.21, 0};
  for (const double shear : {0.0, 3.0}) {
    const Mesh mesh = moved(grid(101, 101), [&](auto& p) { p[0] += shear * (p[1] - 30); });
    const Distances found = Queried(mesh).solve({.points = {{point[0], point[1], 2}}});
    const std::vector<double> exact = distances_from(mesh, point);
    EXPECT_LT(errors(found.values, exact).mean_relative, 0.01);
    EXPECT_LT(errors(found.values, exact).largest, 0.02);
    EXPECT_NEAR(found.values[30 * 101 + 40], exact[30 * 101 + 40], 1e-6);
  }
}

TEST(SourcePoint, OnAVertexIsThatVertex) {
  Queried queried(grid(31, 31));
  EXPECT_EQ(queried.solve({.points = {{7, 9, -1}}}).values, queried.solve({{9 * 31 + 7}}).values);
}

TEST(SourcePoint, GivesWayToNearerSources) {
  const Distances found =
      Queried(grid(21, 21)).solve({{21 * 2 + 11}, true, {{10.1, 0.8, 0}}}, {.labels = true});
  EXPECT_EQ(found.values[10], 0);
  EXPECT_EQ(found.labels[10], 2);
  EXPECT_EQ(found.values[21 * 2 + 11], 0);
  EXPECT_FLOAT_EQ(found.values[21 * 2 + 12], 1);
  EXPECT_EQ(found.labels[21 * 2 + 12], 0);
  EXPECT_FLOAT_EQ(found.values[21 + 10], std::hypot(0.1F, 0.2F));
}

TEST(SourcePoint, IsKeptInTheCache) {
  const TemporaryDirectory directory;
  const Mesh mesh = grid(31, 31);
  const Sources sources{.points = {{7.5, 9.25, 0}}};
  preprocess(Arrays(mesh).view(), directory / "cache", sources);
  EXPECT_EQ(solve(directory / "cache", directory / "d.npy").cache.sources.points, sources.points);
  EXPECT_EQ(read_npy(directory / "d.npy"), distance(Arrays(mesh).view(), sources).values);
}

TEST(Queries, GiveTheSameBitsOnAnyNumberOfThreads) {
  const Mesh mesh = jittered_grid(81, 0.3, 5);
  const auto solve = [&](unsigned threads) {
    return Queried(mesh, kTiny, {}, threads)
        .solve({{100, 3000}, false, {{50.5, 40.2, 0}}}, {.max_distance = 19, .labels = true});
  };
  const Distances one = solve(1);
  const ManyThreads allowed;
  const Distances many = solve(kManyThreads);
  EXPECT_EQ(one.values, many.values);
  EXPECT_EQ(one.labels, many.labels);
}

TEST(Arrays, GiveWhatTheSameMeshGivesAsAFile) {
  const Mesh mesh = sphere(3);
  EXPECT_EQ(distance(Arrays(mesh).view()).values,
            solve_mesh(mesh, {.method = Method::kAuto}).distances);
}

TEST(Arrays, AreRefusedByPlaceAndCause) {
  Arrays arrays(grid(3, 3));
  const auto solve = [&] { distance(arrays.view()); };
  for (int64_t& corner : arrays.corners) ++corner;
  EXPECT_THAT(solve, ThrowsMessage<OutOfRange>(HasSubstr("1-based")));
  arrays.corners[4] = -1;
  EXPECT_THAT(solve, ThrowsMessage<OutOfRange>(HasSubstr("face 1 names vertex -1")));
  arrays.positions[7] = std::nan("");
  EXPECT_THAT(solve, ThrowsMessage<UsageError>(HasSubstr("vertex 2")));
  arrays.corners.pop_back();
  EXPECT_THAT(solve, ThrowsMessage<UsageError>(HasSubstr("threes")));
  arrays.corners.clear();
  EXPECT_THAT(solve, ThrowsMessage<UsageError>(HasSubstr("no faces")));
}

TEST(Progress, CanEndACall) {
  const Resources stopping{.on_progress = [](double) { throw Interrupted(); }};
  EXPECT_THROW(distance(Arrays(grid(3, 3)).view(), {}, {}, {}, stopping), Interrupted);
}

}  // namespace
}  // namespace isofront::test
