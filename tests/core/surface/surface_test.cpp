// The surface as it was read: its patches, its quality, and points on it.
#include "core/surface/surface.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "core/surface/locate_point.h"
#include "tests/support/stored.h"

namespace isofront::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Optional;

/// What the caches in tests/data were made of.
Mesh fixture_mesh() {
  return moved(grid(12, 12), [](auto& p) { p[0] += 2 * p[1]; });
}

void expect_holds(const MeshStore& store, Workspace& work, const Mesh& mesh) {
  Surface surface(store, work);
  const std::span<const Box> boxes = surface.boxes();
  std::vector<int> owners(mesh.points.size());
  std::vector<reference::Corners> triangles;
  surface.for_each_patch(0, [&](size_t p, SurfacePatch&& content) {
    return [&, p, patch = std::move(content)] {
      const auto index = [&](uint32_t v) { return static_cast<uint32_t>(patch.ids[v]); };
      for (uint32_t v = 0; v < patch.ids.size(); ++v) {
        owners.at(index(v)) += v < patch.owned ? 1 : 0;
        EXPECT_EQ(patch.points[v], mesh.points[index(v)]);
      }
      Box box;
      for (const auto& [a, b, c] : patch.triangles) {
        triangles.push_back({index(a), index(b), index(c)});
        for (const uint32_t v : {a, b, c}) box.add(patch.points[v]);
      }
      EXPECT_TRUE(box == boxes[p]);
    };
  });
  EXPECT_THAT(owners, testing::Each(1));
  auto expected = mesh.triangles;
  std::ranges::sort(expected);
  std::ranges::sort(triangles);
  EXPECT_TRUE(triangles == expected);
}

TEST(Surface, HasEachVertexAndEachTriangleOnce) {
  Mesh mesh = jittered_grid(40, 0.3, 1);
  mesh.points.push_back({1e6, 0, 0});
  mesh.triangles.insert(mesh.triangles.end(), {{0, 1599, 0}, {5, 800, 1500}, mesh.triangles[7]});
  for (const Compression compression : {Compression::kNone, Compression::kZstd}) {
    Stored stored(mesh, {.granularity = kTiny, .preprocess = {compression}});
    expect_holds(*stored.cache.store, stored.work, mesh);
    verify_surface(*stored.cache.store, stored.work);
  }
}

/// 2√3 × inradius / longest side, of a triangle whose area is ½.
double quality_of(double a, double b, double c) {
  return 2 * std::sqrt(3) / (a + b + c) / std::max({a, b, c});
}

TEST(Quality, IsOneForEquilateralFacesAndZeroForFlatOnes) {
  Mesh mesh = sphere(0);
  EXPECT_THAT(Stored(mesh).cache.store->info().quality, Optional(DoubleNear(1, 1e-6)));
  mesh.triangles.insert(mesh.triangles.end(), 5, {0, 1, 0});
  const MeshInfo info = Stored(mesh).cache.store->info();
  EXPECT_THAT(info.quality, Optional(DoubleNear(0.8, 1e-6)));
  EXPECT_THAT(info.flipped_quality, Optional(DoubleNear(1, 1e-6)));
}

TEST(Quality, FlippingUndoesAShear) {
  // Each ring is joined to the next one place further round, which shears the tube's faces.
  constexpr uint32_t kAround = 400;
  Mesh mesh = cylinder(kAround, 6);
  mesh.triangles.clear();
  for (uint32_t v = 0; v + kAround < mesh.points.size(); ++v) {
    const auto step = [&](uint32_t n) { return v - v % kAround + (v + n) % kAround; };
    mesh.triangles.push_back({v, step(1), step(2) + kAround});
    mesh.triangles.push_back({v, step(2) + kAround, step(1) + kAround});
  }
  const MeshInfo info = Stored(mesh).cache.store->info();
  EXPECT_THAT(info.quality, Optional(DoubleNear(quality_of(1, std::sqrt(2), std::sqrt(5)), 1e-3)));
  EXPECT_THAT(info.flipped_quality, Optional(DoubleNear(quality_of(1, 1, std::sqrt(2)), 1e-3)));
  EXPECT_EQ(Stored(mesh, {.preprocess = {.delaunay = false}}).cache.store->info().flipped_quality,
            std::nullopt);
}

TEST(Format, EveryVersionHasItsSurfaceItsQualityAndItsPoints) {
  const Mesh mesh = fixture_mesh();
  const double flipped = Stored(mesh).cache.store->info().flipped_quality.value();
  for (const char* name : {"cache-v1", "cache-v1-patches", "cache-v2", "cache-v3"}) {
    SCOPED_TRACE(name);
    const TemporaryDirectory directory;
    Workspace work({}, directory.path());
    const CacheFiles cache = CacheFiles::open(io::Path(ISOFRONT_TEST_DATA) / name);
    expect_holds(*cache.store, work, mesh);
    const MeshInfo info = measure_quality(*cache.store, work);
    EXPECT_THAT(info.quality,
                Optional(DoubleNear(quality_of(1, std::sqrt(5), std::sqrt(10)), 1e-6)));
    EXPECT_THAT(info.flipped_quality, Optional(DoubleNear(flipped, 1e-3)));
    const std::vector<Point> query{{14.25, 5.5, 2}};
    EXPECT_DOUBLE_EQ(locate_points(*cache.store, query, work).at(0).offset, 2);
  }
}

std::vector<Point> scattered(size_t count, const Point& low, const Point& high) {
  std::mt19937 random(3);
  std::vector<Point> points(count);
  for (Point& point : points) {
    for (size_t axis = 0; axis < 3; ++axis)
      point[axis] = std::lerp(low[axis], high[axis], static_cast<double>(random() % 100'001) / 1e5);
  }
  return points;
}

TEST(LocatePoint, FindsTheNearestPointWhateverThePatches) {
  const Mesh mesh = sphere(3);
  std::vector<Point> queries = scattered(60, {-2, -2, -2}, {2, 2, 2});
  queries.push_back({0, 0, 0});  // Many faces are equally near.
  Stored cut(mesh);
  Stored whole(mesh, {.threads = 1});
  const auto located = locate_points(*cut.cache.store, queries, cut.work);
  const auto again = locate_points(*whole.cache.store, queries, whole.work);
  const Ruler ruler(mesh);
  for (size_t q = 0; q < queries.size(); ++q) {
    EXPECT_NEAR(located[q].offset, ruler.distance_to(queries[q], queries[q], 3), 1e-12);
    EXPECT_NEAR(located[q].offset, reference::distance(queries[q], located[q].point), 1e-12);
    EXPECT_LE(ruler.distance_to(located[q].point, located[q].point, 1e-9), 1e-12);
    EXPECT_EQ(located[q].point, again[q].point);
    EXPECT_EQ(located[q].seeds.size(), again[q].seeds.size());
  }
}

TEST(LocatePoint, SeedsAreTheNearestVerticesAtTheirTrueDistances) {
  const Mesh sheared = moved(grid(30, 30), [](auto& p) { p[0] += 3 * p[1]; });
  const auto fold = [](Point& p) { p = {p[0], std::min(p[1], 15.0), std::max(p[1] - 15, 0.0)}; };
  std::vector<Point> flat = scattered(40, {54, 13, 0}, {64, 17, 0});
  flat.push_back({55.5, 15, 0});  // On an edge.
  std::vector<Point> queries = flat;
  std::ranges::for_each(queries, fold);
  Stored stored(moved(sheared, fold));
  const auto located = locate_points(*stored.cache.store, queries, stored.work);
  for (size_t q = 0; q < flat.size(); ++q) {
    std::vector<double> distances;
    for (const Point& point : sheared.points)
      distances.push_back(reference::distance(point, flat[q]));
    const auto& seeds = located[q].seeds;
    for (const auto& [vertex, distance] : seeds)
      EXPECT_NEAR(distance, distances[static_cast<size_t>(vertex)], 1e-12);
    std::ranges::partial_sort(distances, distances.begin() + 6);
    ASSERT_GE(seeds.size(), 6);
    EXPECT_NEAR(seeds[5].distance, distances[5], 1e-12);
  }
}

TEST(LocatePoint, SeedsAreNotAcrossASlit) {
  Mesh mesh = grid(6, 6);
  const uint32_t second = append(mesh, moved(grid(6, 6), [](auto& p) { p[0] += 5; }));
  Stored stored(mesh);
  const std::vector<Point> query{{4.9, 2.3, 0}};
  const auto located = locate_points(*stored.cache.store, query, stored.work);
  for (const PointSeed& seed : located.at(0).seeds) EXPECT_LT(seed.vertex, FileId{second});
}

TEST(LocatePoint, PointOnAVertexIsThatVertex) {
  Mesh mesh = jittered_grid(12, 0.3, 2);
  mesh.points.push_back({-3, -3, 0});  // No face uses it.
  Stored stored(mesh);
  const std::vector<Point> queries{
      mesh.points[77], {mesh.points[77][0] + 1e-12, mesh.points[77][1], 4}, {-3, -3, 0}};
  const auto located = locate_points(*stored.cache.store, queries, stored.work);
  const auto only = [](uint32_t v) {
    return testing::ElementsAre(testing::FieldsAre(FileId{v}, 0));
  };
  EXPECT_THAT(located[0].seeds, only(77));
  EXPECT_THAT(located[1].seeds, only(77));
  EXPECT_THAT(located[2].seeds, only(0));
  EXPECT_DOUBLE_EQ(located[1].offset, 4);
}

TEST(LocatePoint, OnePointReadsFewPatches) {
  Stored stored(grid(101, 101));
  const std::vector<Point> query{{40.3, 70.6, 0.5}};
  const uint64_t before = io::traffic().read;
  EXPECT_DOUBLE_EQ(locate_points(*stored.cache.store, query, stored.work).at(0).offset, 0.5);
  EXPECT_LT(io::traffic().read - before, stored.cache.store->as_read().file().file_bytes() / 10);
}

TEST(LocatePoint, PointThatIsNowhereIsRefused) {
  Stored stored(grid(3, 3));
  const std::vector<Point> query{{0, 1e200, 0}};
  EXPECT_THAT([&] { locate_points(*stored.cache.store, query, stored.work); },
              testing::ThrowsMessage<UsageError>(HasSubstr("1e+200")));
}

}  // namespace
}  // namespace isofront::test
