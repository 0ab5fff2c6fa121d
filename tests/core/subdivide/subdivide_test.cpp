#include "core/subdivide/subdivide.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <map>

#include "core/runtime/workspace.h"
#include "core/subdivide/shuffle.h"
#include "tests/support/ingested.h"
#include "tests/support/many_threads.h"
#include "tests/support/meshes.h"

namespace isofront::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Subdivide : public testing::Test {
 protected:
  io::Path split(const Mesh& mesh, unsigned parts, bool shuffle, const char* name = "out.ply",
                 const Granularity& granularity = {}, unsigned threads = 0) {
    Resources resources;
    resources.memory = least_memory_for(threads);
    resources.threads = threads;
    Workspace work(resources, directory.path(), granularity);
    subdivide(write_ply(directory / "in.ply", mesh), directory / name, parts, shuffle, work);
    return directory / name;
  }

  TemporaryDirectory directory;
};

/// The triangles by position, whatever their numbering and order.
std::vector<std::array<Point, 3>> shape_of(const Ingested& mesh) {
  std::vector<std::array<Point, 3>> shape;
  shape.reserve(mesh.triangles.size());
  for (const auto& [a, b, c] : mesh.triangles) {
    shape.push_back({mesh.points[a], mesh.points[b], mesh.points[c]});
  }
  std::ranges::sort(shape);
  return shape;
}

TEST_F(Subdivide, KeepsASphereClosedAndOfTheSameArea) {
  const Ingested original = ingest_file(write_ply(directory / "sphere.ply", sphere(1)));
  for (const unsigned parts : {1, 2, 3, 4, 7, 30}) {
    SCOPED_TRACE(parts);
    const Ingested mesh = ingest_file(split(sphere(1), parts, parts % 2 == 1));
    ASSERT_EQ(mesh.triangles.size(), original.triangles.size() * parts * parts);
    ASSERT_EQ(mesh.points.size(), mesh.triangles.size() / 2 + 2);  // Euler's formula.
    EXPECT_TRUE(std::equal(original.points.begin(), original.points.end(), mesh.points.begin()));
    EXPECT_NEAR(mesh.area() / original.area(), 1, 1e-11);
    std::map<std::pair<uint32_t, uint32_t>, int> sides;
    for (const Corners& corners : mesh.triangles) {
      for (size_t i = 0; i < 3; ++i) ++sides[std::minmax(corners[i], corners[(i + 1) % 3])];
    }
    EXPECT_TRUE(std::ranges::all_of(sides, [](const auto& side) { return side.second == 2; }));
  }
}

TEST_F(Subdivide, WindsEveryTriangleLikeItsParent) {
  const Mesh triangle{{{0, 0, 0}, {0, 4, 0}, {4, 0, 0}}, {{0, 2, 1}}};
  for (const auto& [a, b, c] : shape_of(ingest_file(split(triangle, 4, true)))) {
    EXPECT_EQ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]), 1);
  }
}

TEST_F(Subdivide, TurnsAGridIntoAFinerGrid) {
  std::vector<Point> points = ingest_file(split(grid(3, 4), 8, false)).points;
  std::ranges::sort(points);
  std::vector<Point> expected;
  for (int x = 0; x <= 16; ++x) {
    for (int y = 0; y <= 24; ++y) expected.push_back({x / 8.0, y / 8.0, 0});
  }
  EXPECT_EQ(points, expected);
}

TEST_F(Subdivide, GivesOneSurfaceInEitherFormatShuffledOrNot) {
  const Ingested plain = ingest_file(split(sphere(1), 9, false));
  const Ingested shuffled = ingest_file(split(sphere(1), 9, true, "out.OBJ"));
  EXPECT_TRUE(shape_of(plain) == shape_of(shuffled));
  EXPECT_FALSE(plain.points == shuffled.points);
}

TEST_F(Subdivide, WritesTheSameBytesOutOfCoreAndOnAnyThreads) {
  const ManyThreads many;
  for (const bool shuffle : {false, true}) {
    const std::string whole = read_file(split(sphere(3), 6, shuffle));
    EXPECT_TRUE(whole == read_file(split(sphere(3), 6, shuffle, "out.ply",
                                         {.working_set_bytes = kTinyWorkingSet})));
    for (const unsigned threads : {1U, kManyThreads}) {
      EXPECT_TRUE(whole == read_file(split(sphere(3), 6, shuffle, "out.ply", {}, threads)));
    }
  }
}

TEST_F(Subdivide, RefusesWhatCannotBeWrittenAndLeavesNothing) {
  EXPECT_THROW(split(grid(2, 2), 0, false), UsageError);
  EXPECT_THROW(split(grid(2, 2), 2, false, "out.stl"), UsageError);
  EXPECT_THAT([&] { split(grid(2, 2), 70'000, false); },
              ThrowsMessage<Error>(HasSubstr("4900140001 vertices, past the limit")));
  EXPECT_THROW(split(grid(2, 2), UINT32_MAX, false), Error);
  EXPECT_THAT(directory.entries(), ElementsAre("in.ply"));
}

TEST_F(Subdivide, KeepsTheOldOutputWhicheverOperationFails) {
  const std::string whole = read_file(split(sphere(3), 4, true));
  for (uint64_t n = 1;; ++n) {
    write_file(directory / "out.ply", "old");
    io::inject_fault(n, EIO);
    bool failed = false;
    try {
      split(sphere(3), 4, true, "out.ply", {.working_set_bytes = 16 * kTinyWorkingSet}, 1);
    } catch (const Error&) {
      failed = true;
    }
    const bool happened = io::inject_fault(0, 0);
    const std::string output = read_file(directory / "out.ply");
    ASSERT_TRUE(output == whole || (failed && output == "old")) << n;
    ASSERT_THAT(directory.entries(), ElementsAre("in.ply", "out.ply")) << n;
    if (!happened) break;
  }
}

TEST(Shuffle, IsABijectionOfAnySize) {
  for (uint64_t size = 1; size < 300; ++size) {
    const Shuffle shuffle(size, size);
    for (uint64_t i = 0; i < size; ++i) {
      ASSERT_LT(shuffle.forward(i), size);
      ASSERT_EQ(shuffle.backward(shuffle.forward(i)), i);
    }
  }
}

TEST(Shuffle, PutsNeighboursAThirdOfTheRangeApartAsChanceWould) {
  constexpr uint64_t kSamples = 100'000;
  for (const uint64_t size : {uint64_t{100'003}, uint64_t{8'000'000'001}}) {
    const Shuffle shuffle(size, 1);
    const auto share = [&](uint64_t i) {
      return static_cast<double>(shuffle.forward(i)) / static_cast<double>(size);
    };
    double sum = 0;
    for (uint64_t i = 0; i < kSamples; ++i) sum += std::abs(share(i + 1) - share(i));
    EXPECT_NEAR(sum / kSamples, 1.0 / 3, 0.01);
  }
}

}  // namespace
}  // namespace isofront::test
