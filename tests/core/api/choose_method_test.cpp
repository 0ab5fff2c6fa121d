// Which method runs, and what the report says of it.
#include "core/api/choose_method.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <numbers>

#include "tests/support/queried.h"

namespace isofront::test {
namespace {

using testing::HasSubstr;

TEST(ChooseMethod, SmallMeshGetsTheWavefrontAndNoLevelStream) {
  const Report report = distance(Arrays(grid(9, 9)).view()).report;
  EXPECT_EQ(report.method, Method::kWavefront);
  EXPECT_EQ(report.tolerance, 0.001);
  EXPECT_EQ(report.cache.stream_bytes, 0);
  EXPECT_EQ(std::ranges::count(report.stages, "levels", &StageReport::name), 0);
}

TEST(ChooseMethod, LargeMeshGetsTheHeatUnlessItIsRoughOrHasARadius) {
  // Unused vertices make a mesh large at little cost.
  const auto method = [](Mesh mesh, const SolveOptions& options) {
    const size_t used = mesh.points.size();
    for (size_t v = used; v <= 2'000'000; ++v)
      mesh.points.push_back({-1.0 - static_cast<double>(v), 0, 0});
    const TemporaryDirectory directory;
    Workspace work({}, directory.path());
    const CacheFiles cache{
        store_mesh(Arrays(mesh).view(), {}, {}, temporary_files(work), directory.path(), work)};
    return std::pair(choose_method(cache, options, work).method,
                     choose_method(cache, {.max_distance = 5}, work).method);
  };
  EXPECT_EQ(method(grid(400, 400), {}), std::pair(Method::kHeat, Method::kWavefront));
  EXPECT_EQ(method(noisy_grid(400, 1, 1), {}), std::pair(Method::kWavefront, Method::kWavefront));
}

TEST(ChooseMethod, HeatWarnsWhereItIsOverOnePercentWrong) {
  const Mesh rough = noisy_grid(101, 1, 1);
  const Solved heat = solve_mesh(rough);
  const std::vector<float> exact = solve_mesh(rough, {.method = Method::kWavefront}).distances;
  const double error =
      errors(heat.distances, std::vector<double>(exact.begin(), exact.end())).mean_relative;
  EXPECT_THAT(heat.warnings, HasSubstr("--method wavefront"));
  EXPECT_NEAR(heat.report.expected_error.value_or(0), error, error / 2);
  EXPECT_EQ(solve_mesh(grid(101, 101)).warnings, "");
}

TEST(Roughness, OfAClosedConvexMeshSumsToTwoTurns) {
  const TemporaryDirectory directory;
  const MeshInfo info = inspect_mesh(write_ply(directory / "ball.ply", sphere(2))).mesh;
  EXPECT_NEAR(info.roughness.value_or(0), 4 * std::numbers::pi / 162, 1e-5);
  EXPECT_EQ(info.stretched_share, 0);
}

}  // namespace
}  // namespace isofront::test
