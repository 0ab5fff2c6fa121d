// The wavefront's bound, on meshes with known distances and on random ones against --exact.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "tests/support/many_threads.h"
#include "tests/support/queried.h"

namespace isofront::test {
namespace {

constexpr double kExactError = 1e-5;

Distances by_wavefront(const Mesh& mesh, const Sources& sources, const SolveOptions& options = {},
                       const Granularity& granularity = kTiny, unsigned threads = 0) {
  Queried queried(mesh, granularity, {}, threads);
  queried.method = Method::kWavefront;
  return queried.solve(sources, options);
}

std::vector<double> exactly(const Mesh& mesh, const Sources& sources) {
  const std::vector<float> values = by_wavefront(mesh, sources, {.exact = true}, {}).values;
  return {values.begin(), values.end()};
}

/// Rough, stretched by up to 300, with holes, and for odd seeds with faces that make it
/// non-manifold.
Mesh random_surface(unsigned seed) {
  constexpr uint32_t kCells = 24;
  std::mt19937 random(seed);
  const double stretch = std::pow(300, static_cast<double>(random() % 5) / 4);
  const double noise = std::pow(10, static_cast<double>(random() % 4) - 2.5);
  Mesh mesh = moved(noisy_grid(kCells, noise, seed), [&](auto& p) { p[0] *= stretch; });
  std::erase_if(mesh.triangles, [&](const auto&) { return random() % 16 == 0; });
  for (uint32_t i = 0; i < 60 * (seed % 2); ++i) {
    const auto [a, b, c] = mesh.triangles[random() % mesh.triangles.size()];
    mesh.triangles.push_back(
        {a, b, static_cast<uint32_t>((c + 1 + random() % 3) % mesh.points.size())});
  }
  return mesh;
}

TEST(Wavefront, KeepsItsBoundOnRandomSurfaces) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    const Mesh mesh = random_surface(seed);
    const Sources sources{{mesh.triangles[31 * seed][0]}};
    const std::vector<double> exact = exactly(mesh, sources);
    Queried queried(mesh, seed % 3 == 0 ? Granularity{} : kTiny);
    queried.method = Method::kWavefront;
    for (const double tolerance : {0.1, 0.01, 0.001, 0.0001}) {
      EXPECT_LE(worst_error(queried.solve(sources, {.tolerance = tolerance}).values, exact),
                tolerance);
    }
    EXPECT_LE(worst_error(queried.solve(sources, {.exact = true}).values, exact), kExactError);
  }
}

/// Rounding makes many neighbours coincide, and many faces flat or folded over.
TEST(Wavefront, KeepsItsBoundWhereVerticesAreSnappedTogether) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    const Mesh mesh = moved(jittered_grid(16, 1.2, seed), [&](auto& p) {
      p = {std::round(p[0]), std::round(p[1]), std::round(0.6 * std::sin(99 * p[0]))};
    });
    const std::vector<double> exact = exactly(mesh, {{0}});
    const Distances found = by_wavefront(mesh, {{0}}, {}, seed % 2 == 0 ? kTiny : Granularity{});
    for (size_t v = 0; v < exact.size(); ++v) {
      // Mollification moves coincident vertices apart, except between patches.
      ASSERT_NEAR(found.values[v], exact[v], 0.001 * std::max(exact[v], 1.0)) << seed << ", " << v;
    }
  }
}

TEST(Wavefront, ExactDistanceIsSymmetricOnRandomSurfaces) {
  for (unsigned seed = 30; seed < 40; ++seed) {
    const Mesh mesh = random_surface(seed);
    const uint32_t a = mesh.triangles[seed][0];
    const uint32_t b = mesh.triangles[900][0];
    const double there = exactly(mesh, {{a}})[b];
    EXPECT_NEAR(exactly(mesh, {{b}})[a], there, kExactError * there) << seed;
  }
}

TEST(Wavefront, IsExactOnTheSmallestGrids) {
  EXPECT_FLOAT_EQ(by_wavefront(grid(2, 2, Diagonal::kFalling), {{0}}).values[3],
                  std::numbers::sqrt2_v<float>);
  EXPECT_FLOAT_EQ(by_wavefront(grid(3, 3), {{0}}).values[2], 2);
}

TEST(Wavefront, MeetsItselfBehindACylinder) {
  const Distances found = by_wavefront(cylinder(17, 60), {{0}}, {.exact = true});
  EXPECT_LE(worst_error(found.values, cylinder_distances(17, 60)), kExactError);
}

TEST(Wavefront, CrossesAFanFromItsRim) {
  for (const uint32_t spokes : {2000, 20'000}) {
    const Mesh mesh = fan(spokes, 0);
    EXPECT_LE(worst_error(by_wavefront(mesh, {{1}}, {}, {}).values, plane_distances(mesh, {1})),
              0.001);
  }
}

TEST(Wavefront, GoesRoundTheTipOfASharpCone) {
  constexpr uint32_t kSpokes = 12;
  const Mesh mesh = fan(kSpokes, 500);
  const double slant = std::hypot(500, 1);
  const double wedge = 2 * std::asin(std::sin(std::numbers::pi / kSpokes) / slant);
  std::vector<double> exact{slant};
  for (uint32_t i = 0; i < kSpokes; ++i) {
    exact.push_back(2 * slant * std::sin(wedge * std::min(i, kSpokes - i) / 2));
  }
  EXPECT_LE(worst_error(by_wavefront(mesh, {{1}}).values, exact), 0.001);
}

TEST(Wavefront, TinyEdgesBetweenPatchesKeepTheirLength) {
  const Mesh mesh = moved(grid(32, 32), [](auto& p) { p[0] += std::fmod(p[0], 2) * 0.9999; });
  Queried queried(mesh);
  queried.method = Method::kWavefront;
  for (uint32_t v = 321; v < 351; v += 2) {
    EXPECT_NEAR(queried.solve({{v}}, {.max_distance = 1}).values[v + 1], 1e-4, 1e-7) << v;
  }
}

/// Format 2 took two edges of `thin_lens` for one edge of four faces.
TEST(Wavefront, TakesNoShortCutThroughTheTwinEdgesOfAnOldCache) {
  const TemporaryDirectory directory;
  std::string warnings;
  solve(std::filesystem::path(ISOFRONT_TEST_DATA) / "cache-v2-twins", directory / "d.npy", {{4}},
        {.exact = true}, {.on_warning = [&](std::string_view text) { warnings += text; }});
  EXPECT_LE(worst_error(read_npy(directory / "d.npy"), exactly(thin_lens(), {{4}})), kExactError);
  EXPECT_THAT(warnings, testing::HasSubstr("preprocess the mesh anew"));
}

TEST(Wavefront, SeveralSourcesGiveTheLeastOfTheirDistancesAndItsLabel) {
  const Mesh mesh = noisy_grid(41, 0.7, 3);
  const std::vector<uint64_t> sources = {0, 800, 801, 1500};
  const Distances found = by_wavefront(mesh, {sources}, {.labels = true});
  std::vector<double> least(mesh.points.size(), HUGE_VAL);
  std::vector<double> named(mesh.points.size());
  for (int32_t label = 0; const uint64_t source : sources) {
    const std::vector<double> exact = exactly(mesh, {{source}});
    for (size_t v = 0; v < exact.size(); ++v) {
      least[v] = std::min(least[v], exact[v]);
      if (found.labels[v] == label) named[v] = exact[v];
    }
    ++label;
  }
  EXPECT_LE(worst_error(found.values, least), 0.001);
  EXPECT_LE(worst_error(found.values, named), 0.001);
}

TEST(Wavefront, StartsFromPointsInsideFlippedFaces) {
  const Mesh mesh = moved(grid(41, 41), [](auto& p) { p[0] += 3 * p[1]; });
  Sources sources;
  for (int i = 0; i < 40; ++i) {
    const double y = std::fmod(0.37 + 17.31 * i, 40);
    sources.points.push_back({std::fmod(0.5 + 7.77 * i, 40) + 3 * y, y, 0});
  }
  sources.points.push_back({70.5, 20, 0});  // On an edge.
  const Distances found = by_wavefront(mesh, sources, {.labels = true});
  std::vector<double> least;
  std::vector<double> named;
  for (size_t v = 0; v < mesh.points.size(); ++v) {
    const auto to = [&](const Point& point) { return distance_between(point, mesh.points[v]); };
    least.push_back(to(std::ranges::min(sources.points, {}, to)));
    named.push_back(to(sources.points.at(found.labels[v])));
  }
  EXPECT_LE(worst_error(found.values, least), 0.001);
  EXPECT_LE(worst_error(found.values, named), 0.001);
}

TEST(Wavefront, MeasuresFromTheBoundaryAsACurve) {
  const Mesh mesh = jittered_grid(31, 0.3, 2);
  std::vector<double> exact;
  for (const auto& [x, y, z] : mesh.points) exact.push_back(std::min({x, y, 30 - x, 30 - y}));
  EXPECT_LE(worst_error(by_wavefront(mesh, {.boundary = true}, {.exact = true}).values, exact),
            kExactError);
}

TEST(Wavefront, RadiusCutsOffTheWholeSolveAndSparesTheRest) {
  const Mesh mesh = noisy_grid(121, 0.5, 1);
  Queried queried(mesh);
  queried.method = Method::kWavefront;
  const Distances whole = queried.solve({{7320}}, {.exact = true});
  const auto bytes_read = [](const Distances& found) {
    return std::ranges::find(found.report.stages, "wavefront", &StageReport::name)->bytes_read;
  };
  for (const double radius : {0.0, 1.0, 9.3}) {
    const Distances near = queried.solve({{7320}}, {.max_distance = radius});
    for (size_t v = 0; v < mesh.points.size(); ++v) {
      if (std::isinf(near.values[v])) {
        ASSERT_GT(whole.values[v], 0.999 * radius) << v;
      } else {
        ASSERT_LE(near.values[v], radius) << v;
        ASSERT_NEAR(near.values[v], whole.values[v], 0.001 * whole.values[v]) << v;
      }
    }
    EXPECT_LT(bytes_read(near), bytes_read(whole) / 10);
  }
}

TEST(Wavefront, GivesTheSameBitsOnAnyNumberOfThreads) {
  const ManyThreads many;
  const Mesh mesh = noisy_grid(81, 0.5, 5);
  const auto solve = [&](unsigned threads) {
    return by_wavefront(mesh, {{100, 3000}, false, {{50.5, 40.2, 0}}}, {.labels = true}, kTiny,
                        threads);
  };
  const Distances one = solve(1);
  for (const unsigned threads : {2U, kManyThreads}) {
    const Distances more = solve(threads);
    EXPECT_EQ(one.values, more.values);
    EXPECT_EQ(one.labels, more.labels);
  }
}

}  // namespace
}  // namespace isofront::test
