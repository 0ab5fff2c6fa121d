// Triangulating and welding, in memory and out of core.
#include "core/ingest/ingest.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "tests/support/files.h"
#include "tests/support/ingested.h"

namespace isofront::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Outline = std::vector<std::array<double, 2>>;
using Aliases = std::vector<std::array<uint32_t, 2>>;

double shoelace_area(const Outline& outline) {
  double sum = 0;
  for (size_t i = 0; i < outline.size(); ++i) {
    const auto& next = outline[(i + 1) % outline.size()];
    sum += outline[i][0] * next[1] - next[0] * outline[i][1];
  }
  return std::abs(sum) / 2;
}

/// Triangles that leave the outline must overlap or fold, and then their areas add up to more.
void expect_covered(const Outline& outline, uint32_t first, bool reversed) {
  std::vector<Point> points;
  for (const auto& [x, y] : outline) points.push_back({0.6 * x, y, 0.8 * x});
  std::vector<uint32_t> face(outline.size());
  std::iota(face.begin(), face.end(), 0);
  std::rotate(face.begin(), face.begin() + first, face.end());
  if (reversed) std::ranges::reverse(face);
  const Ingested mesh = ingest(obj_of(points, {face}));
  EXPECT_EQ(mesh.triangles.size(), outline.size() - 2);
  EXPECT_NEAR(mesh.area() / shoelace_area(outline), 1, 1e-9) << first << " " << reversed;
}

Outline random_star(size_t corners, uint32_t seed) {
  std::mt19937 random(seed);
  Outline outline;
  for (size_t i = 0; i < corners; ++i) {
    const double angle =
        2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(corners);
    const double radius = std::uniform_real_distribution(0.1, 1.0)(random);
    outline.push_back({radius * std::cos(angle), radius * std::sin(angle)});
  }
  return outline;
}

/// A strip wound `turns` times, whose only ears are near its ends.
Outline spiral(size_t steps, double turns) {
  Outline outline(2 * steps);
  for (size_t i = 0; i < steps; ++i) {
    const double turn = turns * static_cast<double>(i) / static_cast<double>(steps);
    const double angle = 2 * std::numbers::pi * turn;
    const auto at = [&](double radius) {
      return std::array{radius * std::cos(angle), radius * std::sin(angle)};
    };
    outline[i] = at(turn + 1.5);
    outline[2 * steps - 1 - i] = at(turn + 1);
  }
  return outline;
}

TEST(Polygons, AreCoveredExactlyFromAnyCornerInEitherDirection) {
  const Outline dart{{0, 0}, {4, 2}, {0, 4}, {3, 2}};
  const Outline comb{{0, 0}, {1, 0}, {2, 0}, {5, 0}, {5, 3}, {4, 3}, {4, 1},
                     {3, 1}, {3, 3}, {2, 3}, {2, 1}, {1, 1}, {1, 3}, {0, 3}};
  const Outline keyhole{{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0, 0},
                        {1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}};
  const Outline stutter_and_spike{{0, 0}, {0, 0}, {4, 0}, {2, 1}, {4, 4}, {6, 6}, {4, 4}, {0, 4}};
  for (const Outline& outline : {dart, comb, keyhole, stutter_and_spike, spiral(20, 2)}) {
    for (uint32_t first = 0; first < outline.size(); ++first) {
      for (const bool reversed : {false, true}) expect_covered(outline, first, reversed);
    }
  }
  for (uint32_t seed = 0; seed < 100; ++seed) expect_covered(random_star(4 + seed, seed), 0, false);
}

TEST(Polygons, OfAHundredThousandCornersAreCovered) {
  expect_covered(random_star(100'000, 1), 0, false);
  expect_covered(spiral(50'000, 100), 0, true);
}

TEST(Polygons, GetNoTriangleWithoutAreaFromCornersOnAStraightSide) {
  const Ingested mesh = ingest(obj_of({{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}, {0, 9, 0}},
                                      {{0, 1, 2, 3, 4}, {0, 1, 2, 4}, {1, 2, 4, 0}}));
  for (const Corners& corners : mesh.triangles) EXPECT_THAT(corners, testing::Contains(4));
}

TEST(Polygons, ThatCrossThemselvesOrHaveNoAreaStillGiveTheirCount) {
  std::vector<Point> points{{0, 0, 0}, {1, 1, 0}, {1, 0, 0}, {0, 1, 0}, {1e308, -1e308, 3}};
  EXPECT_EQ(ingest(obj_of(points, {{0, 1, 2, 3, 0, 2}, {0, 0, 0, 0, 0}, {0, 4, 1, 4, 2}}))
                .triangles.size(),
            4 + 3 + 3);
}

TEST(Polygons, FindTheirCornersOutOfCoreInAShuffledFile) {
  constexpr uint32_t kDarts = 5000;
  const std::array<Point, 4> dart{{{0, 0, 0}, {4, 2, 0}, {0, 4, 0}, {3, 2, 0}}};  // Its area is 2.
  std::mt19937 random(1);
  std::vector<uint32_t> ids(4 * kDarts);
  std::iota(ids.begin(), ids.end(), 0);
  std::ranges::shuffle(ids, random);
  std::vector<Point> points(ids.size());
  std::vector<std::vector<uint32_t>> faces(kDarts);
  for (uint32_t i = 0; i < ids.size(); ++i) {
    points[ids[i]] = dart[i % 4];
    points[ids[i]][2] = std::floor(i / 4.0);
    faces[i / 4].push_back(ids[i]);
  }
  for (auto& face : faces) std::rotate(face.begin(), face.begin() + random() % 4, face.end());
  const Ingested mesh = ingest(obj_of(points, faces), {.working_set_bytes = kTinyWorkingSet});
  EXPECT_EQ(mesh.area(), 2 * kDarts);
  EXPECT_TRUE(mesh.triangles == ingest(obj_of(points, faces)).triangles);
}

/// The smallest vertex that each is chained to, by trying every pair.
std::vector<uint32_t> originals_by_search(const std::vector<Point>& points, double tolerance) {
  constexpr uint32_t kNone = UINT32_MAX;
  std::vector<uint32_t> originals(points.size(), kNone);
  for (uint32_t seed = 0; seed < points.size(); ++seed) {
    if (originals[seed] != kNone) continue;
    originals[seed] = seed;
    for (std::vector<uint32_t> open{seed}; !open.empty();) {
      const Point p = points[open.back()];
      open.pop_back();
      for (uint32_t i = 0; i < points.size(); ++i) {
        const Point& q = points[i];
        if (originals[i] != kNone || std::hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]) > tolerance)
          continue;
        originals[i] = seed;
        open.push_back(i);
      }
    }
  }
  return originals;
}

void expect_welded_as_by_search(const std::vector<Point>& points, double tolerance) {
  const std::vector<uint32_t> originals = originals_by_search(points, tolerance);
  std::vector<std::vector<uint32_t>> faces;
  std::vector<Corners> triangles;
  Aliases aliases;
  for (uint32_t i = 0; i < points.size(); ++i) {
    faces.push_back({i, i / 2, i / 3});
    triangles.push_back({originals[i], originals[i / 2], originals[i / 3]});
    if (originals[i] != i) aliases.push_back({originals[i], i});
  }
  std::ranges::sort(aliases);
  for (const size_t working_set : {IngestOptions().working_set_bytes, kTinyWorkingSet}) {
    const Ingested mesh =
        ingest(obj_of(points, faces), {.weld = tolerance, .working_set_bytes = working_set});
    EXPECT_TRUE(mesh.points == points);
    EXPECT_TRUE(mesh.aliases == aliases) << tolerance;
    EXPECT_TRUE(mesh.triangles == triangles) << tolerance;
  }
}

TEST(Weld, AgreesWithASearchOfAllPairs) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (const double offset : {0.0, 5e6}) {
    std::vector<Point> points(3000);
    for (size_t i = 0; i < points.size(); ++i) {
      points[i] = i % 4 == 3 ? points[random() % i]
                             : Point{offset + unit(random), unit(random), 0.1 * unit(random)};
    }
    // From nothing but equal points, through long chains near 0.06, to all in one.
    for (const double tolerance : {0.0, 1e-320, 1e-12, 0.01, 0.04, 0.06, 0.1, 5.0, 1e308}) {
      expect_welded_as_by_search(points, tolerance);
    }
  }
}

TEST(Weld, FollowsAChainOfStepsOfExactlyTheToleranceInAnyOrder) {
  std::vector<Point> points(4000);
  for (size_t i = 0; i < points.size(); ++i) points[i] = {0, 0.25 * static_cast<double>(i), 0};
  std::ranges::shuffle(points, std::mt19937(2));
  expect_welded_as_by_search(points, 0.25);
  expect_welded_as_by_search(points, 0.2499);
}

TEST(Weld, JoinsACrowdLargerThanTheWorkingSet) {
  std::vector<Point> points(100'000);
  for (size_t i = 0; i < points.size(); ++i) points[i] = {1e-9 * static_cast<double>(i), 1, 1};
  const Ingested mesh = ingest(obj_of(points, {{5, 6, 7}}),
                               {.weld = 1e-3, .working_set_bytes = 16 * kTinyWorkingSet});
  EXPECT_EQ(mesh.aliases.size(), points.size() - 1);
  EXPECT_THAT(mesh.triangles, ElementsAre(Corners{0, 0, 0}));
}

TEST(Weld, TakesNegativeZeroForZeroAndIsOffByDefault) {
  const std::string obj = "v 0 0 0\nv -0.0 0 0\nv 1e-300 0 0\nf 1 2 3\n";
  EXPECT_EQ(ingest(obj, {.weld = 0}).aliases, (Aliases{{0, 1}}));
  EXPECT_EQ(ingest(obj).aliases, Aliases{});
}

TEST(Weld, AppliesToStlAfterItsVerticesAreNumbered) {
  const Ingested mesh = ingest(
      "solid\nfacet\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendfacet\n"
      "facet\nvertex 1 0 0\nvertex 1 1 0\nvertex 0 1.001 0\nendfacet\nendsolid\n",
      {.weld = 0.01});
  EXPECT_EQ(mesh.points.size(), 5);
  EXPECT_EQ(mesh.aliases, (Aliases{{2, 4}}));
  EXPECT_THAT(mesh.triangles, ElementsAre(Corners{0, 1, 2}, Corners{1, 3, 2}));
}

TEST(Ingest, ChecksTheDiskAsSoonAsAHeaderGivesTheSize) {
  const TemporaryDirectory directory;
  write_file(directory / "mesh.off", "OFF\n4 1 0\nnothing after the header is read\n");
  Workspace work({}, directory.path());
  EXPECT_THAT([&] { ingest_mesh(directory / "mesh.off", {}, work, uint64_t{1} << 58); },
              testing::ThrowsMessage<Error>(HasSubstr("needs about 1073741824.0 GiB of disk")));
}

}  // namespace
}  // namespace isofront::test
