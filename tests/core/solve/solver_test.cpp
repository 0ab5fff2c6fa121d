// The whole solver against mathematics, and against itself where the result must not change.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <numeric>
#include <random>

#include "core/subdivide/subdivide.h"
#include "tests/support/many_threads.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

/// The largest difference, as a share of the largest distance.
double difference(const std::vector<float>& a, const std::vector<float>& b) {
  return errors(a, std::vector<double>(b.begin(), b.end())).largest;
}

TEST(Solver, FollowsGreatCirclesOnASphere) {
  const Mesh mesh = sphere(5);
  for (const Granularity& granularity : {Granularity{}, kTiny}) {
    const Errors found = errors(solve_mesh(mesh, {granularity}).distances, sphere_distances(mesh));
    EXPECT_LE(found.mean_relative, 0.005);
    EXPECT_LE(found.largest, 0.01);
  }
}

TEST(Solver, GoesBothWaysRoundACylinder) {
  for (const Granularity& granularity : {Granularity{}, kTiny}) {
    const Errors found =
        errors(solve_mesh(cylinder(100, 80), {granularity}).distances, cylinder_distances(100, 80));
    EXPECT_LE(found.mean_relative, 0.005);
    EXPECT_LE(found.largest, 0.02);
  }
}

TEST(Solver, TakesTheNearestOfSeveralSources) {
  const Mesh mesh = jittered_grid(101, 0.3, 2);
  const Errors found = errors(solve_mesh(mesh, {kTiny, {{0, 3000, 7070, 3000}}}).distances,
                              plane_distances(mesh, {0, 3000, 7070}));
  EXPECT_LE(found.mean_relative, 0.01);
  EXPECT_LE(found.largest, 0.02);
}

TEST(Solver, PutsTheNeighboursOfSourcesFarApartAtTheirEdgeLength) {
  const Mesh mesh = jittered_grid(41, 0.2, 1);
  const std::vector<uint32_t> sources = {0, 40, 420, 1260, 1680};
  const auto found = solve_mesh(mesh, {kTiny, {{sources.begin(), sources.end()}}}).distances;
  const auto exact = plane_distances(mesh, sources);
  for (const uint32_t v : {1, 41, 39, 81, 419, 421, 379, 461, 1259, 1261, 1219, 1301, 1679, 1639}) {
    EXPECT_FLOAT_EQ(found[v], exact[v]) << "vertex " << v;
  }
}

TEST(Solver, ErrorFallsAsTheMeshIsRefined) {
  const auto error = [](uint32_t side) {
    const Mesh mesh = grid(side, side);
    return errors(solve_mesh(mesh).distances, plane_distances(mesh)).mean_relative;
  };
  EXPECT_LT(error(200), error(50) / 2);
}

TEST(Solver, OptionsChangeTheResultButNotItsMeaning) {
  const Mesh mesh = jittered_grid(101, 0.3, 3);
  const Solved plain = solve_mesh(mesh);
  for (const SolveOptions& options :
       {SolveOptions{.smoothing = 4}, SolveOptions{.smoothing = 0.5},
        SolveOptions{.admm_iterations = 0}, SolveOptions{.admm_iterations = 10},
        SolveOptions{.penalty = 1}}) {
    const Solved solved = solve_mesh(mesh, {.solve = options});
    EXPECT_NE(solved.distances, plain.distances);
    EXPECT_LE(errors(solved.distances, plane_distances(mesh)).mean_relative, 0.015);
  }
}

TEST(Solver, ThreadsAndCompressionChangeNoBit) {
  const Mesh mesh =
      moved(jittered_grid(120, 0.4, 4), [](auto& p) { p[2] = 9 * std::sin(p[0] / 7); });
  const Solved one = solve_mesh(mesh, {.granularity = kTiny, .threads = 1});
  const ManyThreads many;
  for (const unsigned threads : {2U, kManyThreads}) {
    EXPECT_EQ(solve_mesh(mesh, {.granularity = kTiny, .threads = threads}).distances,
              one.distances);
  }

  Granularity roomy = kTiny;
  roomy.working_set_bytes = 64 * io::kMiB;
  EXPECT_EQ(
      solve_mesh(mesh, {.granularity = roomy, .preprocess = {Compression::kZstd, {}}}).distances,
      solve_mesh(mesh, {.granularity = roomy, .preprocess = {Compression::kNone, {}}}).distances);
}

TEST(Solver, WorkingSetNarrowerThanTheFrontGoesBackAndAgrees) {
  const Mesh mesh = jittered_grid(300, 0.4, 5);
  Granularity narrow = kSmall;
  narrow.working_set_bytes = 256 * io::kKiB;
  const Solved cramped = solve_mesh(mesh, {narrow});
  const Solved roomy = solve_mesh(mesh);
  EXPECT_GT(cramped.stage("heat").bytes_read, 2 * cramped.report.cache.stream_bytes);
  EXPECT_GT(cramped.stage("heat").bytes_written, 0);
  EXPECT_EQ(roomy.stage("heat").bytes_written, 0);
  EXPECT_LE(difference(cramped.distances, roomy.distances), 1e-3);
}

TEST(Solver, InterfacesThatOutgrowTheBudgetLoseNoFaceAndAreReported) {
  // Crumpled so badly that nearly every face joins different patches.
  std::mt19937 random(6);
  const Mesh mesh = moved(grid(200, 200), [&](auto& p) {
    for (double& coordinate : p) coordinate = static_cast<double>(random() % 100'000);
  });
  const Solved solved = solve_mesh(mesh, {.granularity = kSmall, .memory = 32 * io::kMiB});
  EXPECT_THAT(solved.warnings, testing::HasSubstr("stay unflipped"));
  EXPECT_EQ(solved.report.unreached, 0);
  EXPECT_EQ(solved.report.mesh.boundary_edges, 4 * 199);
}

TEST(Solver, NewSourcesNeedNoMeshFileAndEqualANewCache) {
  const TemporaryDirectory directory;
  const auto mesh = write_ply(directory / "mesh.ply", sphere(6));
  preprocess(mesh, directory / "cache");
  run(mesh, directory / "direct.npy", {{40'000, 17}});
  std::filesystem::remove(mesh);
  solve(directory / "cache", directory / "later.npy", {{40'000, 17}});
  EXPECT_EQ(read_npy(directory / "later.npy"), read_npy(directory / "direct.npy"));
  EXPECT_EQ(read_npy(directory / "later.npy")[17], 0);
}

/// A seeded bumpy surface, and its distances.
class Invariance : public testing::TestWithParam<unsigned> {
 protected:
  std::mt19937 random{GetParam()};
  double uniform() { return static_cast<double>(random() % 10'000) / 10'000; }

  const Mesh mesh =
      moved(jittered_grid(60, 0.35, GetParam()), [a = uniform(), b = uniform()](auto& p) {
        p[2] = 5 * std::sin(a * p[0] / 4) * std::cos(b * p[1] / 4);
      });
  const uint32_t source = random() % 3600;
  const std::vector<float> expected = solve_mesh(mesh, {kTiny, {{source}}}).distances;
};
INSTANTIATE_TEST_SUITE_P(, Invariance, testing::Range(1U, 6U));

/// The order of relaxation changes with the patches, and the heat is only relaxed to a tolerance.
constexpr double kSame = 2e-3;

TEST_P(Invariance, UnderRenumbering) {
  std::vector<uint32_t> place(mesh.points.size());
  std::iota(place.begin(), place.end(), 0);
  std::ranges::shuffle(place, random);
  Mesh renumbered = mesh;
  for (size_t v = 0; v < place.size(); ++v) renumbered.points[place[v]] = mesh.points[v];
  for (auto& triangle : renumbered.triangles) {
    for (uint32_t& v : triangle) v = place[v];
  }
  std::ranges::shuffle(renumbered.triangles, random);
  const Solved solved = solve_mesh(renumbered, {kTiny, {{place[source]}}});
  std::vector<float> restored(place.size());
  for (size_t v = 0; v < place.size(); ++v) restored[v] = solved.distances[place[v]];
  EXPECT_LE(difference(restored, expected), kSame);
}

TEST_P(Invariance, UnderRigidMotion) {
  Mesh turned = mesh;
  for (size_t axis = 0; axis < 3; ++axis) {
    turned = moved(turned, [&, angle = 6 * uniform(), shift = 1e4 * uniform()](auto& p) {
      const double u = p[axis];
      const double v = p[(axis + 1) % 3];
      p[axis] = u * std::cos(angle) - v * std::sin(angle) + shift;
      p[(axis + 1) % 3] = u * std::sin(angle) + v * std::cos(angle);
    });
  }
  EXPECT_LE(difference(solve_mesh(turned, {kTiny, {{source}}}).distances, expected), kSame);
}

TEST_P(Invariance, UnderScaling) {
  const double scale = std::pow(10, 40 * uniform() - 20);
  const Mesh scaled = moved(mesh, [&](auto& p) { p = {p[0] * scale, p[1] * scale, p[2] * scale}; });
  std::vector<float> distances = solve_mesh(scaled, {kTiny, {{source}}}).distances;
  for (float& distance : distances) distance = static_cast<float>(distance / scale);
  EXPECT_LE(difference(distances, expected), kSame);
}

TEST_P(Invariance, UnderWinding) {
  Mesh rewound = mesh;
  for (auto& triangle : rewound.triangles) std::ranges::shuffle(triangle, random);
  EXPECT_LE(difference(solve_mesh(rewound, {kTiny, {{source}}}).distances, expected), kSame);
}

TEST_P(Invariance, AnySoupOfFacesGivesDistancesThatAreNumbers) {
  Mesh soup;
  for (int v = 0; v < 300; ++v) {  // On a coarse lattice, so that many coincide or line up.
    soup.points.push_back(
        {std::floor(5 * uniform()), std::floor(5 * uniform()), std::floor(2 * uniform())});
  }
  const auto near = [&](uint32_t v) { return static_cast<uint32_t>((v + random() % 12) % 300); };
  for (uint32_t f = 0; f < 1500; ++f) soup.triangles.push_back({near(f), near(f), near(f)});
  const Solved solved = solve_mesh(soup, {kTiny, {{soup.triangles[0][0]}}});
  EXPECT_THAT(solved.distances, testing::Each(testing::Ge(0)));
  EXPECT_EQ(solved.report.unreached, solved.report.mesh.unused_vertices);
}

/// Public meshes against their exact polyhedral distances.
struct Sample {
  const char* name;
  unsigned split;
  double most_error_split;
  double most_error_unsplit;
};
void PrintTo(const Sample& sample, std::ostream* out) { *out << sample.name; }

class SampleMesh : public testing::TestWithParam<Sample> {};
INSTANTIATE_TEST_SUITE_P(
    , SampleMesh,
    testing::Values(Sample{"bunny", 8, 0.0004, 0.003}, Sample{"kitten", 8, 0.0006, 0.006},
                    Sample{"fandisk", 8, 0.0015, 0.008}, Sample{"spot", 16, 0.002, 0.014},
                    Sample{"rocker-arm", 8, 0.002, 0.01}, Sample{"homer", 8, 0.0045, 0.018}));

TEST_P(SampleMesh, MeetsTheRequiredAccuracy) {
  const char* data = std::getenv("ISOFRONT_DATA");
  if (data == nullptr) GTEST_SKIP() << "ISOFRONT_DATA does not name the folder of sample meshes";
  const std::string stem = std::string(data) + "/meshes/" + GetParam().name;
  std::ifstream file(stem + ".exact.txt");
  const std::vector<double> exact(std::istream_iterator<double>(file), {});
  ASSERT_FALSE(exact.empty());
  const TemporaryDirectory directory;
  const auto errors_on = [&](const std::filesystem::path& mesh) {
    run(mesh, directory / "out.npy");
    std::vector<float> distances = read_npy(directory / "out.npy");
    distances.resize(exact.size());
    return errors(distances, exact);
  };
  EXPECT_LE(errors_on(stem + ".obj").mean_relative, GetParam().most_error_unsplit);
  subdivide(stem + ".obj", directory / "split.ply", GetParam().split, false, {});
  const Errors split = errors_on(directory / "split.ply");
  EXPECT_LE(split.mean_relative, GetParam().most_error_split);
  EXPECT_LE(split.largest, 0.03);
}

}  // namespace
}  // namespace isofront::test
