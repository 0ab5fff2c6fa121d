// Matrices, pairs and small queries on an open cache, against straight lines on a plane.
#include "core/api/session.h"

#include <gmock/gmock.h>

#include <cmath>
#include <cstring>

#include "io/system/staging.h"
#include "tests/support/many_threads.h"
#include "tests/support/queried.h"

namespace isofront::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// A 41 × 41 grid has 27 such patches, of which a search may enter four.
constexpr Granularity kCramped{.patch_vertices = 64, .working_set_bytes = io::kMiB};
/// Here it may enter all.
constexpr Granularity kRoomy{.patch_vertices = 64};

/// A cache on disk, of small patches.
class OpenMesh {
 public:
  explicit OpenMesh(Mesh surface, const Granularity& granularity = kRoomy,
                    const PreprocessOptions& options = {})
      : mesh(std::move(surface)), session(write(options), granularity) {}

  std::vector<float> matrix(const Sources& sources, const std::vector<uint64_t>& targets,
                            const SolveOptions& options = {}, unsigned threads = 0) {
    write_matrix(session, directory / "m.npy", sources, targets, options, {.threads = threads});
    const std::string bytes = read_file(directory / "m.npy").substr(128);
    std::vector<float> values(bytes.size() / sizeof(float));
    std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }

  std::optional<SparseDistances> nearby(const Sources& sources, const SolveOptions& options) {
    return session.run({}, directory.path(),
                       [&] { return solve_nearby(session, sources, options); });
  }

  [[nodiscard]] double straight(uint64_t a, uint64_t b) const {
    return distance_between(mesh.points[a], mesh.points[b]);
  }

  Mesh mesh;
  TemporaryDirectory directory;
  Session session;

 private:
  [[nodiscard]] io::Path write(const PreprocessOptions& options) const {
    io::StagedDirectory staged(directory / "cache");
    Workspace work({}, directory.path(), kRoomy);
    const auto create = [&](const char* name) { return io::BlockWriter(staged.create(name)); };
    make_cache(Arrays(mesh).view(), {}, options, create, directory.path(), work);
    staged.commit();
    return directory / "cache";
  }
};

TEST(Matrix, WithinARadiusIsSymmetricAndRightAcrossPatches) {
  const ManyThreads many;
  OpenMesh open(jittered_grid(34, 0.3, 1));  // More rows than one tile of the mirroring.
  const size_t n = open.mesh.points.size();
  const auto values = open.matrix({}, {}, {.max_distance = 2.5}, kManyThreads);
  ASSERT_EQ(values.size(), n * n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      const float value = values[i * n + j];
      if (value != values[j * n + i]) FAIL() << i << ' ' << j;
      const double exact = open.straight(i, j);
      if (std::isinf(value) ? exact < 2.497 : std::abs(value - exact) > 1e-3 * exact) {
        FAIL() << i << ' ' << j << ' ' << value;
      }
    }
  }
  EXPECT_TRUE(values == open.matrix({}, {}, {.max_distance = 2.5}, 1));
}

TEST(Matrix, RowsAreRightWhicheverSolverTakesThem) {
  const Sources sources{{900, 0, 900}, true, {{20.25, 7.5, 0}}};
  const std::vector<uint64_t> targets{1680, 0, 861, 0, 901};
  for (const Granularity& granularity : {kRoomy, kCramped}) {
    OpenMesh open(grid(41, 41), granularity);
    for (const Method method : {Method::kWavefront, Method::kHeat}) {
      const auto values = open.matrix(sources, targets, {.method = method});
      ASSERT_EQ(values.size(), 5 * targets.size());
      for (size_t j = 0; j < targets.size(); ++j) {
        const auto [x, y, z] = open.mesh.points[targets[j]];
        const std::array exact{open.straight(900, targets[j]), open.straight(0, targets[j]),
                               open.straight(900, targets[j]), std::hypot(x - 20.25, y - 7.5),
                               std::min({x, y, 40 - x, 40 - y})};
        for (size_t i = 0; i < exact.size(); ++i) {
          EXPECT_NEAR(values[5 * i + j], exact[i],
                      (method == Method::kHeat ? 0.02 : 1e-3) * exact[i]);
        }
      }
    }
  }
}

TEST(Matrix, HeatWithACostGivesTheSameBitsOnAnyThreads) {
  const ManyThreads many;
  OpenMesh open(jittered_grid(15, 0.3, 1));
  std::vector<double> cost(225, 3);
  cost[224] = std::numeric_limits<double>::infinity();
  const SolveOptions options{.cost = {.values = cost}};
  const auto values = open.matrix({{0, 14, 100, 7}}, {14, 224}, options, kManyThreads);
  EXPECT_EQ(values, open.matrix({{0, 14, 100, 7}}, {14, 224}, options, 1));
  EXPECT_NEAR(values[0], 42, 0.5);
  EXPECT_TRUE(std::isinf(values[1]));
  EXPECT_EQ(values[2], 0);
}

TEST(Pairs, NearAndFarOnesAreRightInTheirOrder) {
  const ManyThreads many;
  for (const Granularity& granularity : {kRoomy, kCramped}) {
    Mesh mesh = jittered_grid(41, 0.3, 2);
    const uint64_t island = append(mesh, moved(grid(2, 2), [](auto& p) { p[2] = 5; }));
    OpenMesh open(mesh, granularity);
    std::vector<std::array<uint64_t, 2>> pairs{{0, 1680}, {7, 7}, {0, 40}, {840, island}};
    for (uint64_t v = 1500; v > 100; v -= 47) pairs.push_back({v, v + 43});
    const auto values = solve_pairs(open.session, pairs, {}, {.threads = kManyThreads}).values;
    EXPECT_EQ(values, solve_pairs(open.session, pairs, {}, {.threads = 1}).values);
    EXPECT_TRUE(std::isinf(values[3]));
    for (size_t i = 0; i < pairs.size(); ++i) {
      const double exact = open.straight(pairs[i][0], pairs[i][1]);
      EXPECT_TRUE(i == 3 || std::abs(values[i] - exact) <= 1e-3 * exact) << i << ' ' << values[i];
    }
  }
}

TEST(Session, SmallQueryReadsNothingTheSecondTimeAndCoversWeldedVertices) {
  Mesh mesh = grid(21, 21);
  const uint32_t second = append(mesh, moved(grid(21, 21), [](auto& p) { p[0] += 20; }));
  OpenMesh open(mesh, kRoomy, {.weld = 0});
  const Sources sources{{second + 10 * 21, 10 * 21 + 17}};  // The first is a copy of (20, 10).
  const SolveOptions options{.max_distance = 1.2, .labels = true};
  const SparseDistances first = open.nearby(sources, options).value();
  EXPECT_THAT(first.vertices,
              testing::ElementsAre(206, 209, 226, 227, 228, 229, 230, 248, 251, second + 189,
                                   second + 210, second + 211, second + 231));
  EXPECT_THAT(first.labels, testing::ElementsAre(1, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0));

  const io::Traffic before = io::traffic();
  EXPECT_EQ(open.nearby(sources, options).value().values, first.values);
  EXPECT_EQ(io::traffic().read, before.read);
  EXPECT_EQ(io::traffic().written, before.written);
}

TEST(Cache, AnswersSmallAndWholeQueriesAndRefusesWrongOnes) {
  OpenMesh open(grid(21, 21));
  Cache cache(open.directory / "cache");
  EXPECT_EQ(cache.info().mesh.vertices, 441);
  EXPECT_THAT(cache.solve_sparse({{0}}, {.max_distance = 1.2}).vertices,
              testing::ElementsAre(0, 1, 21));
  EXPECT_THAT(cache.solve_sparse({.points = {{0.1, 0.1, 0}}}, {.max_distance = 1}).vertices,
              testing::ElementsAre(0, 1, 21));
  EXPECT_NEAR(cache.solve().values[440], std::hypot(20, 20), 0.03);
  const Distances near = cache.solve({{440}}, {.max_distance = 3, .labels = true});
  EXPECT_NEAR(near.values[438], 2, 1e-3);
  EXPECT_EQ(near.labels[0], -1);

  const std::vector<std::array<uint64_t, 2>> pairs{{0, 1}, {441, 2}};
  EXPECT_THAT([&] { cache.pairs(pairs); },
              ThrowsMessage<OutOfRange>(HasSubstr("pair 1 is vertex 441")));
  EXPECT_THAT([&] { cache.matrix(open.directory / "m.npy", {}, pairs[1]); },
              ThrowsMessage<OutOfRange>(HasSubstr("target 0 is vertex 441")));
  EXPECT_THAT([&] { cache.matrix(open.directory / "m.npz"); },
              ThrowsMessage<UsageError>(HasSubstr("needs --max-distance")));
  EXPECT_NEAR(cache.pairs(std::span(pairs).first(1)).values[0], 1, 1e-6);
}

}  // namespace
}  // namespace isofront::test
