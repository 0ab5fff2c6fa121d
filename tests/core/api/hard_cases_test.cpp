// Inputs on which geodesic tools are known to fail, under both methods, in memory and far out of
// core.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <random>

#include "tests/support/solving.h"

namespace isofront::test {
namespace {

using testing::HasSubstr;
using Exact = std::vector<double>;

constexpr uint32_t kSide = 101;
constexpr uint32_t kFarCorner = kSide * kSide - 1;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = std::numbers::pi;

Mesh square(Diagonal diagonal = Diagonal::kRising) { return grid(kSide, kSide, diagonal); }

template <class Distance>
Exact at_each_point(const Mesh& mesh, Distance distance) {
  Exact exact;
  for (const auto& p : mesh.points) exact.push_back(distance(p[0], p[1]));
  return exact;
}

/// Removes the faces whose centres pass `test`, and makes `exact` infinite where none is left.
template <class Test>
void cut_out(Mesh& mesh, Exact& exact, Test test) {
  std::erase_if(mesh.triangles, [&](const auto& t) {
    const auto centre = [&](size_t axis) {
      return (mesh.points[t[0]][axis] + mesh.points[t[1]][axis] + mesh.points[t[2]][axis]) / 3;
    };
    return test(centre(0), centre(1));
  });
  Exact kept(exact.size(), kInfinity);
  for (const auto& triangle : mesh.triangles) {
    for (const uint32_t v : triangle) kept[v] = exact[v];
  }
  exact = kept;
}

/// The `bound` is the wavefront's, for every vertex.
void expect_right(const Solved& solved, const Exact& exact, double leeway = 1,
                  double bound = 0.001) {
  const Errors found = errors(solved.distances, exact);
  EXPECT_LE(found.mean_relative, 0.01 * leeway);
  EXPECT_LE(found.largest, 0.03 * leeway);
  if (solved.report.method == Method::kWavefront) {
    EXPECT_LE(worst_error(solved.distances, exact), bound);
  }
}

class HardCase : public testing::TestWithParam<std::tuple<Method, bool>> {
 protected:
  static Solved solve(const Mesh& mesh, const Sources& sources = {{0}},
                      std::optional<double> weld = {}) {
    const Granularity cramped = mesh.points.size() > 50'000 ? kSmall : kTiny;
    const auto [method, out_of_core] = GetParam();
    return solve_mesh(mesh, {.granularity = out_of_core ? cramped : Granularity{},
                             .sources = sources,
                             .preprocess = {.weld = weld},
                             .method = method});
  }
  static void expect_flat(const Mesh& mesh, uint32_t source = 0, double leeway = 1) {
    expect_right(solve(mesh, {{source}}), plane_distances(mesh, {source}), leeway);
  }
};

INSTANTIATE_TEST_SUITE_P(
    , HardCase,
    testing::Combine(testing::Values(Method::kHeat, Method::kWavefront), testing::Bool()),
    [](const auto& test) {
      return std::string(std::get<0>(test.param) == Method::kHeat ? "Heat" : "Wavefront") +
             (std::get<1>(test.param) ? "OutOfCore" : "InMemory");
    });

TEST_P(HardCase, OneTriangleIsExact) {
  const Solved solved = solve({{{0, 0, 0}, {3, 0, 0}, {0, 4, 0}}, {{0, 1, 2}}});
  EXPECT_THAT(solved.distances, testing::ElementsAre(0, 3, 4));
}

TEST_P(HardCase, NeighboursOfTheSourceAreAtTheirEdgeLength) {
  const Mesh mesh = jittered_grid(21, 0.2, 1);
  const uint32_t source = 220;
  const Solved solved = solve(mesh, {{source}});
  const Exact exact = plane_distances(mesh, {source});
  for (const uint32_t v : {source - 21, source - 1, source + 1, source + 21}) {
    EXPECT_FLOAT_EQ(solved.distances[v], static_cast<float>(exact[v]));
  }
}

TEST_P(HardCase, GridWithEitherDiagonal) {
  for (const Diagonal diagonal : {Diagonal::kRising, Diagonal::kFalling}) {
    const Solved solved = solve(square(diagonal));
    expect_right(solved, plane_distances(square()));
    EXPECT_NEAR(solved.distances[kFarCorner], 141.42, 0.7);
  }
}

TEST_P(HardCase, ScaleAndPlaceDoNotMatter) {
  const Solved plain = solve(square());
  for (const double scale : {1e-6, 1e6, 0.01}) {
    const double away = scale == 0.01 ? 1 : 0;
    const Solved solved = solve(moved(square(), [&](auto& p) {
      p = {p[0] * scale + away * 500'000, p[1] * scale + away * 5'000'000, away * 100};
    }));
    Exact scaled;
    for (const float distance : plain.distances) scaled.push_back(distance * scale);
    EXPECT_LE(errors(solved.distances, scaled).largest, 1e-3) << scale;
  }
}

TEST_P(HardCase, LongStripDoesNotUnderflow) { expect_flat(grid(100'000, 3), 0, 0.2); }

TEST_P(HardCase, WholeSideAsSources) {
  Sources side;
  for (uint32_t v = 0; v < kSide; ++v) side.vertices.push_back(v);
  const Solved solved = solve(square(), side);
  expect_right(solved, at_each_point(square(), [](double, double y) { return y; }));
  EXPECT_THAT(std::span(solved.distances).first(kSide), testing::Each(0));
}

TEST_P(HardCase, WholeBoundaryAsSources) {
  const Solved solved = solve(square(), {{}, true});
  expect_right(solved,
               at_each_point(square(),
                             [](double x, double y) {
                               return std::min({x, y, 100 - x, 100 - y});
                             }),
               2);
  EXPECT_THAT(std::span(solved.distances).subspan(kSide + 1, kSide - 2),
              testing::Each(testing::FloatEq(1)));
  EXPECT_EQ(solved.report.mesh.boundary_edges, 400);
}

TEST_P(HardCase, ClosedMeshHasNoBoundaryToMeasureFrom) {
  EXPECT_THAT(
      [] {
        solve(sphere(2), {{}, true});
      },
      testing::ThrowsMessage<Error>(HasSubstr("no boundary")));
}

TEST_P(HardCase, ShearedGrid) {
  const Mesh mesh = moved(square(), [](auto& p) { p[0] += 3 * p[1]; });
  expect_flat(mesh);
  const Solved solved = solve(mesh, {{100}});
  expect_right(solved, plane_distances(mesh, {100}));
  EXPECT_EQ(solved.report.mesh.boundary_edges, 400);  // However many were split.
}

TEST_P(HardCase, PathBendsRoundTheCornerOfAnL) {
  Mesh mesh = square();
  Exact exact = at_each_point(mesh, [](double x, double y) {
    return x + y > 100 && y > 50 ? std::hypot(50, 50) + std::hypot(x - 50, y - 50)
                                 : std::hypot(x - 100, y);
  });
  cut_out(mesh, exact, [](double x, double y) { return x > 50 && y > 50; });
  expect_right(solve(mesh, {{100}}), exact);
}

TEST_P(HardCase, PathBendsRoundAHole) {
  Mesh mesh = square();
  Exact exact = at_each_point(mesh, [](double x, double y) {
    const double along = std::max(x, y);
    const double across = std::min(x, y);
    const bool shaded = along >= 60 && across * 60 > along * 40;
    return shaded ? std::hypot(60, 40) + std::hypot(along - 60, across - 40) : std::hypot(x, y);
  });
  cut_out(mesh, exact,
          [](double x, double y) { return std::abs(x - 50) < 10 && std::abs(y - 50) < 10; });
  expect_right(solve(mesh), exact);
}

TEST_P(HardCase, PartWithoutASourceIsInfinite) {
  Mesh mesh = square();
  const uint32_t second = append(mesh, moved(square(), [](auto& p) { p[2] = 0.01; }));
  Exact exact = plane_distances(square());
  exact.resize(mesh.points.size(), kInfinity);
  const Solved solved = solve(mesh);
  expect_right(solved, exact);
  EXPECT_EQ(solved.report.mesh.components, 2);
  EXPECT_THAT(solved.warnings, testing::AllOf(HasSubstr("10201 of"), HasSubstr("--weld")));

  std::copy_n(exact.begin(), second, exact.begin() + second);
  expect_right(solve(mesh, {{0, second}}), exact);
}

TEST_P(HardCase, UnusedVerticesAreInfiniteUnlessTheyAreSources) {
  Mesh mesh{{{5, 5, 0}}, {}};
  append(mesh, square());
  mesh.points.push_back({1e30, 0, 0});
  Exact exact = plane_distances(mesh, {1});
  exact.front() = exact.back() = kInfinity;
  const Solved solved = solve(mesh, {{1}});
  expect_right(solved, exact);
  EXPECT_EQ(solved.report.mesh.unused_vertices, 2);

  const Solved alone = solve(mesh, {{0}});
  EXPECT_EQ(alone.distances[0], 0);
  EXPECT_EQ(alone.report.unreached, mesh.points.size() - 1);
  EXPECT_THAT(alone.warnings, HasSubstr("no face uses source 0"));
}

TEST_P(HardCase, MoebiusStrip) {
  constexpr uint32_t kAround = 2000;
  constexpr uint32_t kAcross = 5;
  Mesh mesh = grid(kAcross, kAround + 1);
  mesh.points.resize(kAround * kAcross);
  for (auto& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v = v < mesh.points.size() ? v : kAcross - 1 - v % kAcross;
  }
  // From the middle line. The strip is so narrow that twisting changes no length by 0.7%.
  const Exact exact = at_each_point(
      mesh, [](double x, double y) { return std::hypot(x - 2, std::min(y, kAround - y)); });
  mesh = moved(mesh, [](auto& p) {
    const double turn = 2 * kPi * p[1] / kAround;
    const double radius = kAround / (2 * kPi) + (p[0] - 2) * std::cos(turn / 2);
    p = {radius * std::cos(turn), radius * std::sin(turn), (p[0] - 2) * std::sin(turn / 2)};
  });
  const Solved solved = solve(mesh, {{2}});
  expect_right(solved, exact, 1, 0.007);
  EXPECT_EQ(solved.report.mesh.boundary_edges, 2 * kAround);
}

TEST_P(HardCase, RepeatedAndDegenerateFacesAreIgnoredAndCounted) {
  Mesh mesh = square();
  for (uint32_t f = 0; f < 1000; ++f) {
    const auto [a, b, c] = mesh.triangles[17 * f];
    mesh.triangles.push_back({c, b, a});
    if (f < 30) mesh.triangles.push_back({a, kFarCorner - f, a});
  }
  const Solved solved = solve(mesh);
  expect_right(solved, plane_distances(mesh));
  EXPECT_THAT(solved.warnings,
              testing::AllOf(HasSubstr("ignored 1000 "), HasSubstr("ignored 30 ")));
  EXPECT_EQ(solved.report.mesh.nonmanifold_edges, 0);
}

TEST_P(HardCase, NeighboursAtOnePosition) {
  const auto scattered = [](const auto& p) {
    return std::fmod(p[0], 7) == 3 && std::fmod(p[1], 5) == 2;
  };
  expect_flat(moved(square(), [&](auto& p) { p[0] += scattered(p) ? 1 : 0; }));
  expect_flat(moved(square(), [](auto& p) { p[0] -= p[0] == 51 ? 1 : 0; }));
  expect_flat(moved(square(), [](auto& p) { p[0] += std::fmod(p[0], 2) * 0.999; }));
}

TEST_P(HardCase, CollinearFaces) {
  Mesh mesh = moved(square(), [](auto& p) {
    if (std::fmod(p[0], 7) == 3 && std::fmod(p[1], 5) == 1) p = {p[0] + 0.5, p[1] - 0.5, 0};
  });
  for (uint32_t v = 0; v + 2 < kSide; v += 2) mesh.triangles.push_back({v, v + 1, v + 2});
  const Solved solved = solve(mesh);
  expect_right(solved, plane_distances(mesh));
  EXPECT_EQ(solved.report.mesh.zero_area_faces, 14 * 20 + 50);
}

TEST_P(HardCase, DistancePassesAnEdgeOfThreeSheets) {
  Mesh mesh = square();
  Exact exact = plane_distances(mesh);
  const Mesh fin = grid(kSide, 31);
  const uint32_t first = append(mesh, moved(fin, [](auto& p) { p = {p[0], 50, p[1]}; }));
  for (const auto& p : fin.points)
    exact.push_back(p[1] == 0 ? kInfinity : std::hypot(p[0], 50 + p[1]));
  for (auto& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v = v >= first && v < first + kSide ? v - first + 50 * kSide : v;
  }
  const Solved solved = solve(mesh);
  expect_right(solved, exact);
  EXPECT_EQ(solved.report.mesh.nonmanifold_edges, 100);
}

TEST_P(HardCase, DistancePassesAVertexOfTwoCones) {
  Mesh mesh = fan(24, 1);
  const uint32_t apex = append(mesh, moved(fan(24, -1), [](auto& p) { p[2] += 2; }));
  for (auto& triangle : mesh.triangles) triangle[0] = 0;
  const Solved solved = solve(mesh, {{1}});
  for (uint32_t v = apex + 1; v < mesh.points.size(); ++v) {
    EXPECT_NEAR(solved.distances[v], 2 * std::sqrt(2), 0.03);
  }
}

TEST_P(HardCase, DistancePassesACornerOfTwoSheets) {
  Mesh mesh = square();
  append(mesh, moved(square(), [](auto& p) { p = {p[0] + 100, p[1] + 100, 0}; }));
  expect_right(solve(mesh, {{0}}, 0.0), at_each_point(mesh, [](double x, double y) {
                 return x + y <= 200 ? std::hypot(x, y)
                                     : std::hypot(100, 100) + std::hypot(x - 100, y - 100);
               }));
}

TEST_P(HardCase, TriangleSoupIsWelded) {
  const Mesh whole = square();
  Mesh soup;
  for (const auto& [a, b, c] : whole.triangles) {
    append(soup, {{whole.points[a], whole.points[b], whole.points[c]}, {{0, 1, 2}}});
  }
  const uint32_t copy = 3 * 5000 + 1;  // Not the first vertex at its position.
  const Solved solved = solve(soup, {{copy}}, 0.0);
  expect_right(solved, plane_distances(soup, {copy}));
  EXPECT_EQ(solved.report.mesh.welded_vertices, soup.points.size() - whole.points.size());
  EXPECT_EQ(solved.report.mesh.unused_vertices, 0);
}

TEST_P(HardCase, DoubledSeamIsWeldedWithATolerance) {
  Mesh mesh = grid(51, kSide);
  append(mesh, moved(grid(51, kSide), [](auto& p) { p[0] += 50.0001; }));
  expect_right(solve(mesh, {{0}}, 0.001), plane_distances(mesh));
}

TEST_P(HardCase, GradedGridFromEitherEnd) {
  const auto place = [](double i) { return std::pow(1e4, i / 99) - 1; };
  for (const Diagonal diagonal : {Diagonal::kRising, Diagonal::kFalling}) {
    const Mesh mesh = moved(square(diagonal), [&](auto& p) { p = {place(p[0]), place(p[1]), 0}; });
    expect_flat(mesh, 0, 2);
    expect_flat(mesh, kFarCorner, 2);
  }
}

TEST_P(HardCase, GridOfNeedles) {
  for (const double stretch : {2, 3, 5, 20, 1000}) {
    SCOPED_TRACE(stretch);
    expect_flat(moved(square(), [&](auto& p) { p[0] *= stretch; }));
  }
}

TEST_P(HardCase, VertexWithAHundredThousandNeighbours) { expect_flat(fan(100'000, 0), 0, 1e-4); }

TEST_P(HardCase, OneLongSliver) {
  Mesh mesh = square();
  Exact exact = plane_distances(mesh);
  mesh.points.push_back({50.5, -1e4, 0});
  mesh.triangles.push_back({50, 51, kFarCorner + 1});
  exact.push_back(50 + 1e4);
  const Solved solved = solve(mesh);
  expect_right(solved, exact);
  EXPECT_NEAR(solved.distances[kFarCorner], 141.42, 0.7);
}

TEST_P(HardCase, ScatteredSourcesMakeALevelWiderThanTheWorkingSet) {
  constexpr int kWide = 1001;
  constexpr int kReach = 30;  // Further than any vertex is from its nearest source.
  const Mesh mesh = grid(kWide, kWide);
  Exact exact(mesh.points.size(), kInfinity);
  Sources sources;
  std::mt19937 random(7);
  for (int i = 0; i < 10'000; ++i) {
    const auto v = static_cast<int>(random() % exact.size());
    sources.vertices.push_back(v);
    const int column = v % kWide;
    const int row = v / kWide;
    for (int y = std::max(0, row - kReach); y < std::min(kWide, row + kReach); ++y) {
      for (int x = std::max(0, column - kReach); x < std::min(kWide, column + kReach); ++x) {
        double& nearest = exact[y * kWide + x];
        nearest = std::min(nearest, std::sqrt((x - column) * (x - column) + (y - row) * (y - row)));
      }
    }
  }
  EXPECT_LE(errors(solve(mesh, sources).distances, exact).mean_relative, 0.04);
}

TEST_P(HardCase, SourceOutOfRangeIsRefused) {
  EXPECT_THAT(
      [] {
        solve(grid(3, 3), {{1, 9}});
      },
      testing::ThrowsMessage<Error>(testing::AllOf(HasSubstr("source 9"), HasSubstr("1-based"))));
}

TEST_P(HardCase, LengthsThatFloatsCannotHoldAreRefused) {
  EXPECT_THAT(
      [] {
        solve(moved(grid(3, 3), [](auto& p) { p = {p[0] * 1e200, p[1] * 1e200, 0}; }));
      },
      testing::ThrowsMessage<Error>(HasSubstr("scale it")));
  Mesh stray = grid(9, 9);
  stray.points.back()[2] = 1e30;
  EXPECT_THAT([&] { solve(stray); }, testing::ThrowsMessage<Error>(HasSubstr("stray vertex")));
}

}  // namespace
}  // namespace isofront::test
