// Cracks are reported with a tolerance that closes them, and closed in STL.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <cstdlib>

#include "tests/support/ingested.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

using testing::HasSubstr;

constexpr uint32_t kSlitSide = 41;
constexpr uint32_t kSlitLength = 30;

/// A grid with a slit along x = 20 from y = 0 up to y = 30. Its right side is moved by `gap`.
Mesh slit_grid(double gap) {
  Mesh mesh = grid(kSlitSide, kSlitSide);
  const auto first_copy = static_cast<uint32_t>(mesh.points.size());
  for (uint32_t y = 0; y < kSlitLength; ++y) mesh.points.push_back({20 + gap, 1.0 * y, 0});
  for (auto& triangle : mesh.triangles) {
    if (std::ranges::none_of(triangle, [](uint32_t v) { return v % kSlitSide > 20; })) continue;
    for (auto& v : triangle) {
      if (v % kSlitSide == 20 && v / kSlitSide < kSlitLength) v = first_copy + v / kSlitSide;
    }
  }
  return mesh;
}

std::string stl_of(const Mesh& mesh) {
  std::string text = "solid\n";
  for (const auto& triangle : mesh.triangles) {
    text += "facet normal 0 0 1\nouter loop\n";
    for (const uint32_t v : triangle) {
      text +=
          fmt::format("vertex {} {} {}\n", mesh.points[v][0], mesh.points[v][1], mesh.points[v][2]);
    }
    text += "endloop\nendfacet\n";
  }
  return text + "endsolid\n";
}

TEST(Cracks, AreCountedWithAToleranceThatClosesThem) {
  for (const auto& [gap, weld] : {std::pair{0.0, 0.0}, {3.6e-15, 4e-15}, {1.5e-5, 2e-5}}) {
    for (const Granularity& granularity : {Granularity(), kTiny}) {
      const Solved open = solve_mesh(slit_grid(gap), {.granularity = granularity});
      EXPECT_EQ(open.report.mesh.crack_vertices, 2 * kSlitLength);
      EXPECT_EQ(open.report.mesh.crack_weld, weld);
      EXPECT_THAT(open.warnings, HasSubstr(fmt::format("--weld {:g} ", weld)));
    }
    const Solved closed = solve_mesh(slit_grid(gap), {.preprocess = {.weld = weld}});
    EXPECT_EQ(closed.warnings, "");
    EXPECT_NEAR(closed.distances[kSlitSide - 1], kSlitSide - 1, 0.4);  // Round the slit it is 72.
  }
}

TEST(Cracks, AreNotFoundInASlotOrAtATinyBoundaryEdge) {
  Mesh pinched = grid(kSlitSide, kSlitSide);
  pinched.points[6] = pinched.points[5];
  pinched.points[11][0] = 10 + 1e-9;
  const auto far_away = [](auto& p) { p[0] += 5e6; };
  for (const Mesh& mesh : {slit_grid(1e-3), moved(slit_grid(0.05), far_away), pinched}) {
    const Solved solved = solve_mesh(mesh);
    EXPECT_EQ(solved.report.mesh.crack_vertices, 0);
    EXPECT_EQ(solved.warnings, "");
  }
}

TEST(Cracks, AreKeptInTheCache) {
  const TemporaryDirectory directory;
  preprocess(write_ply(directory / "slit.ply", slit_grid(0)), directory / "cache");
  std::string warnings;
  const Resources resources{.on_warning = [&](std::string_view text) { warnings += text; }};
  EXPECT_EQ(inspect_cache(directory / "cache", resources).mesh.crack_vertices, 2 * kSlitLength);
  EXPECT_THAT(warnings, HasSubstr("--weld 0 "));
}

TEST(Cracks, AreClosedInStlWithoutRenumbering) {
  const Ingested slot = ingest(stl_of(slit_grid(0.01)));
  EXPECT_THAT(slot.aliases, testing::IsEmpty());
  EXPECT_THAT(slot.warnings, testing::IsEmpty());
  for (const IngestOptions& options :
       {IngestOptions(), {.working_set_bytes = kTinyWorkingSet}, {.weld = 1e-9}}) {
    const Ingested mesh = ingest(stl_of(slit_grid(0x1p-19)), options);
    EXPECT_THAT(mesh.warnings, testing::ElementsAre(HasSubstr("welding 60 boundary vertices")));
    ASSERT_EQ(mesh.points.size(), slot.points.size());
    for (size_t v = 0; v < mesh.points.size(); ++v) {
      ASSERT_NEAR(mesh.points[v][0], slot.points[v][0], 0.011);
    }
    EXPECT_EQ(mesh.aliases.size(), kSlitLength);
    for (const auto& [original, copy] : mesh.aliases) {
      EXPECT_EQ(std::abs(mesh.points[original][0] - mesh.points[copy][0]), 0x1p-19);
    }
  }
}

TEST(Cracks, TheSeamOfAGlobeIsClosedByTheToleranceNamed) {
  const char* data = std::getenv("ISOFRONT_DATA");
  if (data == nullptr) GTEST_SKIP() << "ISOFRONT_DATA is not set";
  const std::filesystem::path globe = std::filesystem::path(data) / "inputs/globe-with-seam.obj";
  const TemporaryDirectory directory;
  const MeshInfo info = inspect_mesh(globe, {}, {.scratch = directory.path()}).mesh;
  EXPECT_GT(info.crack_vertices, 0);
  const Report welded = run(globe, directory / "d.npy", {{1316}}, {.weld = info.crack_weld});
  EXPECT_EQ(welded.mesh.crack_vertices, 0);
  EXPECT_NEAR(read_npy(directory / "d.npy")[1384], 0.349, 0.001);  // With the crack it is 3.1.
}

}  // namespace
}  // namespace isofront::test
