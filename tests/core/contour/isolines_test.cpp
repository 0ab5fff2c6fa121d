// Isolines of fields that geometry gives, across many small patches.
#include "core/contour/isolines.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "io/external/spill_cursor.h"
#include "tests/support/queried.h"

namespace isofront::test {
namespace {

struct Traced {
  double level;
  bool closed;
  std::vector<Point> points;

  [[nodiscard]] double length() const {
    double sum = closed ? distance_between(points.back(), points.front()) : 0;
    for (size_t i = 1; i < points.size(); ++i) sum += distance_between(points[i - 1], points[i]);
    return sum;
  }
};

std::vector<Traced> trace(const Mesh& mesh, const std::vector<double>& values,
                          const std::vector<double>& levels) {
  Queried queried(mesh);
  io::Spill<float> spilled(queried.work().scratch());
  for (const double value : values) spilled.push(static_cast<float>(value));
  SurfaceField field(*queried.cache().store, spilled, queried.work());
  const io::Polylines found = trace_isolines(field, levels, queried.work());
  std::vector<Traced> lines;
  uint64_t first = 0;
  io::for_each(found.lines, [&](const io::Polylines::Line& line) {
    lines.push_back({line.value, line.closed, std::vector<Point>(line.size)});
    found.points.read(std::exchange(first, first + line.size), lines.back().points);
  });
  return lines;
}

TEST(Isolines, AreOneCircleEachOnASphere) {
  const Mesh mesh = sphere(5);
  const std::vector levels{0.5, 1.0, 2.0, 2.6};
  const auto lines = trace(mesh, sphere_distances(mesh), levels);
  ASSERT_EQ(lines.size(), levels.size());
  for (size_t i = 0; i < lines.size(); ++i) {
    const double circle = 2 * std::numbers::pi * std::sin(levels[i]);
    EXPECT_EQ(lines[i].level, levels[i]);
    EXPECT_TRUE(lines[i].closed);
    EXPECT_NEAR(lines[i].length(), circle, 1e-3 * circle);
  }
}

TEST(Isolines, ThroughVerticesRepeatNoPointAndKeepLowerValuesOnTheLeft) {
  const Mesh mesh = grid(30, 40);
  std::vector<double> x;
  for (const auto& point : mesh.points) x.push_back(point[0]);
  const auto lines = trace(mesh, x, {0, 7, 7.5, 100});
  ASSERT_EQ(lines.size(), 3);
  for (const Traced& line : lines) {
    EXPECT_FALSE(line.closed);
    EXPECT_EQ(line.points.front(), (Point{line.level, 0, 0}));
    EXPECT_EQ(line.points.back(), (Point{line.level, 39, 0}));
    EXPECT_EQ(line.points.size(), line.level == 7.5 ? 79 : 40);
  }
}

TEST(Isolines, IgnoreWindingAndRepeatedFacesAndMergeWhereCirclesMeet) {
  Mesh mesh = grid(61, 41);
  for (size_t t = 0; t < 2 * 60 * 40; t += 3) {
    std::swap(mesh.triangles[t][0], mesh.triangles[t][1]);
    mesh.triangles.push_back(mesh.triangles[t + 1]);
  }
  const auto lines =
      trace(mesh, plane_distances(mesh, {20 * 61 + 20, 20 * 61 + 40}), {0, 5.5, 14.5});
  ASSERT_EQ(lines.size(), 3);  // Level 0 is two points.
  for (const Traced& line : lines) EXPECT_TRUE(line.closed);
  EXPECT_NEAR(lines[1].length(), 11 * std::numbers::pi, 0.2);
  EXPECT_NEAR(lines[2].length(), 4 * 14.5 * (std::numbers::pi - std::acos(10 / 14.5)), 1);
}

TEST(Isolines, EndWhereTheFieldIsInfinite) {
  const Mesh mesh = grid(41, 41);
  std::vector<double> values = plane_distances(mesh, {20 * 41 + 20});
  for (size_t v = 0; v < values.size(); ++v) {
    if (v % 41 == 20) values[v] = std::numeric_limits<double>::infinity();
  }
  const auto lines = trace(mesh, values, {10.5});
  ASSERT_EQ(lines.size(), 2);
  for (const Traced& line : lines) {
    EXPECT_FALSE(line.closed);
    EXPECT_NEAR(line.length(), 21 * std::acos(1 / 10.5), 0.1);
  }
}

}  // namespace
}  // namespace isofront::test
