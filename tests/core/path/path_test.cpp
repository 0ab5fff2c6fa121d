// Shortest paths: their lengths against geometry, and every segment against the input's faces.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <numbers>

#include "core/api/pipeline.h"
#include "core/api/shortest_path.h"
#include "core/geometry/unfold.h"
#include "core/path/write_path.h"
#include "core/subdivide/subdivide.h"
#include "io/polylines/polylines.h"
#include "tests/support/ingested.h"
#include "tests/support/stored.h"

namespace isofront::test {
namespace {

using reference::distance;
using std::numbers::pi;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr uint32_t kPathSide = 41;
constexpr uint32_t kOppositeCorner = kPathSide * kPathSide - 1;

/// The working set holds a few of these, but more than the one or two of `kTiny`, which makes a
/// walk slow.
constexpr Granularity kSmallPatches{256, io::kMiB};

Mesh path_grid(Diagonal diagonal = Diagonal::kRising) {
  return grid(kPathSide, kPathSide, diagonal);
}

/// A mesh cut into small patches, with the field of its sources.
class Paths : public Stored {
 public:
  explicit Paths(const Mesh& mesh, const Sources& sources = {{0}}, std::optional<double> weld = {},
                 const Granularity& granularity = kSmallPatches)
      : Stored(mesh, {granularity, sources, {.weld = weld}}),
        mesh_(mesh),
        ruler_(mesh),
        sources_(sources) {
    solve_cache(cache, field, {}, {}, work);
    warnings.clear();
  }

  /// Checks all that holds of any path.
  GeodesicPath from(uint32_t v) {
    GeodesicPath path = find_path(cache, v, sources_, field, {}, work);
    EXPECT_EQ(path.points.front(), mesh_.points[v]);
    const double rounding = 1e-13 * (1 + distance(path.points.front(), {}) + path.length);
    double length = 0;
    for (size_t i = 1; i < path.points.size(); ++i) {
      length += distance(path.points[i - 1], path.points[i]);
      EXPECT_LE(ruler_.distance_to(path.points[i - 1], path.points[i], rounding), rounding) << v;
    }
    EXPECT_NEAR(path.length, length, rounding);
    return path;
  }

  /// From two dozen vertices. `exact(point)` is infinite for those to leave out.
  template <class Exact>
  void expect_lengths(Exact exact, double tolerance = 1e-9) {
    for (auto v = static_cast<int64_t>(mesh_.points.size()) - 1; v >= 0;
         v -= mesh_.points.size() / 23 + 1) {
      const double length = exact(mesh_.points[v]);
      if (std::isinf(length)) continue;
      EXPECT_NEAR(from(v).length, length, tolerance * length) << "from " << v;
    }
  }

  io::Path field = directory / "field.npy";

 private:
  Mesh mesh_;
  Ruler ruler_;
  Sources sources_;
};

void expect_straight(const Mesh& mesh, uint32_t source = 0, double tolerance = 1e-9) {
  Paths paths(mesh, {{source}});
  paths.expect_lengths([&](const Point& p) { return distance(p, mesh.points[source]); }, tolerance);
  EXPECT_EQ(paths.from(mesh.points.size() / 3).points.back(), mesh.points[source]);
  EXPECT_EQ(paths.warnings, "");
}

template <class Test>
Mesh without(Mesh mesh, Test test) {
  std::erase_if(mesh.triangles, [&](const auto& t) {
    const auto& [a, b, c] = std::array{mesh.points[t[0]], mesh.points[t[1]], mesh.points[t[2]]};
    return test((a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3);
  });
  return mesh;
}

TEST(Path, IsStraightOnAnyFlatMesh) {
  expect_straight({{{0, 0, 0}, {3, 0, 0}, {0, 4, 0}}, {{0, 1, 2}}});
  expect_straight(path_grid());
  expect_straight(path_grid(Diagonal::kFalling), 500);
  expect_straight(jittered_grid(kPathSide, 0.24, 1), 77);
  expect_straight(moved(path_grid(), [](auto& p) { p = {p[0] * 1e-6, p[1] * 1e-6, 0}; }));
  expect_straight(moved(path_grid(),
                        [](auto& p) {
                          p = {p[0] / 100 + 5e5, p[1] / 100 + 5e6, 100};
                        }),
                  0, 1e-7);
}

TEST(Path, IsStraightAcrossObtuseFacesAndNeedles) {
  const Mesh sheared = moved(path_grid(), [](auto& p) { p[0] += 3 * p[1]; });
  for (const uint32_t source : {0U, kPathSide - 1, 20 * kPathSide + 20})
    expect_straight(sheared, source);
  expect_straight(moved(path_grid(), [](auto& p) { p[0] *= 1000; }), 300);
  const auto place = [](double i) { return std::pow(1e4, i / 39) - 1; };
  const Mesh graded = moved(path_grid(), [&](auto& p) { p = {place(p[0]), place(p[1]), 0}; });
  for (const uint32_t source : {0U, kOppositeCorner}) expect_straight(graded, source);
}

TEST(Path, IsStraightAcrossDegenerateFaces) {
  const auto scattered = [](const auto& p) {
    return std::fmod(p[0], 4) == 3 && std::fmod(p[1], 3) == 1;
  };
  expect_straight(moved(path_grid(), [&](auto& p) { p[0] += scattered(p) ? 1 : 0; }));
  expect_straight(moved(path_grid(), [](auto& p) { p[0] -= p[0] == 21 ? 1 : 0; }),
                  5 * kPathSide + 21);
  expect_straight(moved(path_grid(), [](auto& p) { p[0] += std::fmod(p[0], 2) * (1 - 1e-9); }));
  Mesh collinear = moved(path_grid(), [&](auto& p) {
    if (scattered(p)) p = {p[0] + 0.5, p[1] - 0.5, 0};
  });
  for (uint32_t v = 0; v + 2 < kPathSide; v += 2) collinear.triangles.push_back({v, v + 1, v + 2});
  for (uint32_t f = 0; f < 300; ++f) {
    const auto [a, b, c] = collinear.triangles[7 * f];
    collinear.triangles.insert(collinear.triangles.end(), {{c, b, a}, {a, kOppositeCorner - f, a}});
  }
  for (const uint32_t source : {0U, kPathSide - 1, 19 * kPathSide + 19})
    expect_straight(collinear, source);
}

TEST(Path, BendsRoundAHole) {
  const auto in_hole = [](double x, double y) {
    return std::abs(x - 20) < 4 && std::abs(y - 20) < 4;
  };
  Paths paths(without(path_grid(), in_hole));
  paths.expect_lengths([&](const Point& p) {
    const auto [across, along] = std::minmax(p[0], p[1]);
    if (in_hole(p[0], p[1])) return Box::kFar;
    const bool shaded = along >= 24 && across * 24 > along * 16;
    return shaded ? std::hypot(24, 16) + std::hypot(along - 24, across - 16)
                  : std::hypot(p[0], p[1]);
  });
  EXPECT_THAT(paths.from(26 * kPathSide + 30).points, testing::Contains(Point{24, 16, 0}));
}

TEST(Path, WindsRoundACylinder) {
  const std::vector<double> exact = cylinder_distances(31, 20);
  Paths paths(cylinder(31, 20));
  for (uint32_t v = 1; v < exact.size(); v += 13) EXPECT_NEAR(paths.from(v).length, exact[v], 1e-9);
}

TEST(Path, FollowsAGreatCircle) {
  const Mesh mesh = sphere(4);
  Paths(mesh).expect_lengths([&](const Point& p) { return angle_between(p, mesh.points[0]); },
                             0.003);
}

TEST(Path, PassesAnEdgeOfThreeSheets) {
  Mesh mesh = path_grid();
  append(mesh, moved(grid(kPathSide, 15), [](auto& p) { p = {p[0], 20, p[1]}; }));
  Paths(mesh, {{0}}, 0.0).expect_lengths([](const Point& p) {
    return std::hypot(p[0], p[1] + p[2]);
  });
}

TEST(Path, PassesAPinchBetweenWeldedSheets) {
  Mesh mesh = path_grid();
  const uint32_t copy = append(mesh, moved(path_grid(), [](auto& p) {
                                 p = {p[0] + 40, p[1] + 40, 0};
                               }));
  Paths paths(mesh, {{7}}, 0.0);
  paths.expect_lengths([](const Point& p) {
    return p[0] + p[1] <= 80 ? std::hypot(p[0] - 7, p[1])
                             : std::hypot(33, 40) + std::hypot(p[0] - 40, p[1] - 40);
  });
  EXPECT_NEAR(paths.from(copy).length, std::hypot(33, 40), 1e-9);
  EXPECT_NEAR(Paths(mesh, {{copy}}, 0.0).from(7).length, std::hypot(33, 40), 1e-9);
}

TEST(Path, GoesRoundTheTipOfAConeOfManyFaces) {
  constexpr uint32_t kSpokes = 3000;
  Mesh cone{{{0, 0, 1}}, {}};
  for (uint32_t i = 0; i < kSpokes; ++i) {
    cone.points.push_back({std::cos(2 * pi * i / kSpokes), std::sin(2 * pi * i / kSpokes), 0});
    cone.triangles.push_back({0, 1 + i, 1 + (i + 1) % kSpokes});
  }
  Paths paths(cone, {{1}}, {}, kSmall);
  const double wedge = 2 * std::asin(std::sin(pi / kSpokes) / std::sqrt(2));
  for (const uint32_t spokes : {40U, 1100U, 1500U}) {
    const GeodesicPath path = find_path(paths.cache, 1 + spokes, {}, paths.field, {}, paths.work);
    EXPECT_NEAR(path.length, 2 * std::sqrt(2) * std::sin(spokes * wedge / 2), 1e-9);
  }
}

TEST(Path, IsStraightThoughTheFieldLeadsInAWideBow) {
  const Mesh mesh = grid(400, 40);
  Stored stored(mesh, {kSmall});
  std::string text;
  for (const Point& p : mesh.points)
    text += fmt::format("{:.6f}\n", std::hypot(p[0], p[1] * p[1] / 39));
  write_file(stored.directory / "bowed.txt", text);
  EXPECT_NEAR(find_path(stored.cache, uint64_t{400 * 40 - 1}, {}, stored.directory / "bowed.txt",
                        {}, stored.work)
                  .length,
              std::hypot(399, 39), 1e-9);
}

TEST(Path, TakesTheShorterSideOfAHoleThoughTheFieldLeadsRoundTheOther) {
  const Mesh mesh = without(
      path_grid(), [](double x, double y) { return std::abs(x - 20) < 4 && std::abs(y - 20) < 4; });
  Paths paths(mesh);
  const std::vector<float> field = read_npy(paths.field);
  std::string text;
  for (size_t v = 0; v < field.size(); ++v)
    text += fmt::format("{:.6f}\n", field[v] * (mesh.points[v][0] >= mesh.points[v][1] ? 1.04 : 1));
  write_file(paths.directory / "biased.txt", text);
  EXPECT_NEAR(find_path(paths.cache, 35 * kPathSide + 36, {}, paths.directory / "biased.txt", {},
                        paths.work)
                  .length,
              std::hypot(24, 16) + std::hypot(12, 19), 1e-9);
}

TEST(Path, EndsAtTheNearestOfManySources) {
  const Mesh mesh = jittered_grid(kPathSide, 0.2, 4);
  for (const uint32_t step : {1, 37}) {
    Sources sources;
    for (uint32_t i = 0; i < kPathSide; ++i) sources.vertices.push_back(i * step);
    Paths(mesh, sources).expect_lengths([&](const Point& p) {
      double least = Box::kFar;
      for (const uint64_t v : sources.vertices)
        least = std::min(least, distance(p, mesh.points[v]));
      return least;
    });
  }
}

TEST(Path, MeetsASourceBoundaryAtARightAngle) {
  const auto to_side = [](const Point& p) { return std::min({p[0], p[1], 40 - p[0], 40 - p[1]}); };
  Paths(jittered_grid(kPathSide, 0.24, 5), {.boundary = true}).expect_lengths(to_side);
  Paths(moved(path_grid(), [](auto& p) { p[0] += 3 * p[1]; }), {.boundary = true})
      .expect_lengths([](const Point& p) {
        const double x = p[0] - 3 * p[1];
        return std::min({p[1], 40 - p[1], x / std::sqrt(10), (40 - x) / std::sqrt(10)});
      });
}

TEST(Path, EndsOnASourcePointInsideItsFace) {
  const Mesh sheared = moved(path_grid(), [](auto& p) { p[0] += 3 * p[1]; });
  for (const Point& point : {Point{70.3, 17.6, 0}, Point{70.5, 17, 0}, Point{70, 17, 0}}) {
    Paths paths(sheared, {.points = {{point[0], point[1], 3}}});
    paths.expect_lengths([&](const Point& p) { return distance(p, point); });
    for (const uint32_t v : {17 * kPathSide + 19, 18 * kPathSide + 17, 17 * kPathSide + 20})
      EXPECT_NEAR(paths.from(v).length, distance(sheared.points[v], point), 1e-9);
    // With no sources named, the field is taken to be that of the cache's point.
    EXPECT_LT(
        distance(find_path(paths.cache, uint64_t{5}, {}, paths.field, {}, paths.work).points.back(),
                 point),
        1e-12);
  }
}

TEST(Path, ReadsOnlyThePatchesThatItCrosses) {
  Paths paths(grid(300, 300), {{0}}, {}, kSmall);
  const uint64_t before = io::traffic().read;
  EXPECT_NEAR(
      find_path(paths.cache, uint64_t{7 * 300 + 290}, {}, paths.field, {}, paths.work).length,
      std::hypot(7, 290), 1e-9);
  EXPECT_LT(io::traffic().read - before, paths.cache.store->as_read().file().file_bytes() / 2);
}

class PathOfCache : public testing::Test {
 protected:
  PathOfCache() {
    mesh.points.push_back({0, 0, 9});
    append(mesh, moved(grid(2, 2), [](auto& p) { p[2] = 5; }));
    preprocess(write_ply(directory / "mesh.ply", mesh), cache);
  }
  GeodesicPath from(uint64_t v, const Sources& sources = {}, const io::Path& field = {},
                    const SolveOptions& options = {}) {
    return shortest_path(cache, v, sources, field, options, {.scratch = directory.path()});
  }
  io::Path solved(const char* name, const Sources& sources, Layout layout = Layout::kDense) {
    solve(cache, directory / name, sources, {.layout = layout});
    return directory / name;
  }
  template <class Height>
  io::Path made_up(Height height) {
    std::string text;
    for (const Point& p : mesh.points) text += fmt::format("{:.9f}\n", height(p));
    write_file(directory / "made.txt", text);
    return directory / "made.txt";
  }
  void expect_refusal(const char* words, uint64_t v, const Sources& sources = {},
                      const io::Path& field = {}) {
    EXPECT_THAT([&] { from(v, sources, field); }, ThrowsMessage<Error>(HasSubstr(words)));
  }

  TemporaryDirectory directory;
  Mesh mesh = grid(20, 20);
  io::Path cache = directory / "cache";
};

TEST_F(PathOfCache, SolvesOrTakesAFieldInAnyLayout) {
  EXPECT_NEAR(from(399).length, std::hypot(19, 19), 1e-9);
  EXPECT_NEAR(from(399, {{3}}).length, std::hypot(16, 19), 1e-9);
  // As float64, in the other byte order.
  std::string wide =
      std::string("\x93NUMPY\x01\x00\x76\x00", 10) +
      fmt::format("{:117}\n", "{'descr': '>f8', 'fortran_order': False, 'shape': (405,), }");
  for (const double value : read_npy(solved("dense.npy", {{3}}))) {
    const auto bytes = std::bit_cast<std::array<char, 8>>(value);
    wide.append(bytes.rbegin(), bytes.rend());
  }
  write_file(directory / "wide.npy", wide);
  for (const io::Path& field :
       {directory / "dense.npy", directory / "wide.npy", solved("dense.txt", {{3}}),
        solved("sparse.npy", {{3}}, Layout::kSparse),
        solved("counted.txt", {{3}}, Layout::kParaHeat)}) {
    EXPECT_NEAR(from(399, {}, field).length, std::hypot(16, 19), 1e-9) << field;
  }
}

TEST_F(PathOfCache, ClimbsOutOfAPitInTheField) {
  const auto dented = [](const Point& p) {
    return std::hypot(p[0], p[1]) - (p[0] == 10 && p[1] == 8 ? 4 : 0);
  };
  EXPECT_NEAR(from(12 * 20 + 15, {}, made_up(dented)).length, std::hypot(15, 12), 1e-9);
}

TEST_F(PathOfCache, VertexWithoutAWayIsRefused) {
  EXPECT_THROW(from(405), OutOfRange);
  expect_refusal("no face uses it", 400);
  expect_refusal("--weld", 402);
  EXPECT_THAT([&] { from(399, {}, {}, {.max_distance = 5}); },
              ThrowsMessage<Error>(HasSubstr("--max-distance")));
  EXPECT_NEAR(from(43, {}, {}, {.max_distance = 5}).length, std::hypot(3, 2), 1e-9);
}

TEST_F(PathOfCache, FieldOfOtherSourcesIsRefused) {
  const io::Path field = solved("two.npy", {{0, 399}});
  expect_refusal("at vertex 7, which is a source", 50, {{0, 7}}, field);
  expect_refusal("at vertex 399, which is none of the sources", 350, {{0}}, field);
  expect_refusal("on the boundary", 50, {.boundary = true}, field);
  expect_refusal("from a source point", 50, {.points = {{5.5, 5.2, 0}}}, field);
  expect_refusal("--source-point", 50, {}, solved("point.npy", {.points = {{5.5, 5.2, 0}}}));
}

TEST_F(PathOfCache, FieldThatIsNoDistanceIsRefused) {
  expect_refusal("does not descend", 50, {}, made_up([](const Point& p) { return 1 + p[0]; }));
  expect_refusal("no distance", 50, {}, made_up([](const Point& p) { return p[0] - 4.5; }));
  expect_refusal("in its units", 50, {},
                 made_up([](const Point& p) { return std::hypot(p[0], p[1]) / 27; }));
  write_file(directory / "short.txt", "0\n1\n");
  expect_refusal("has 405 vertices", 1, {}, directory / "short.txt");
  write_file(directory / "cut.npy", read_file(solved("cut.npy", {})).substr(0, 1000));
  expect_refusal("cut short", 1, {}, directory / "cut.npy");
}

TEST_F(PathOfCache, FileHasEveryDigit) {
  write_path({{{0.1, 1.0 / 3, 0}, {1, 2, 3}, {5e6 + 0.01, 0, 0}}, 2.5}, directory / "path.obj");
  EXPECT_EQ(read_file(directory / "path.obj"),
            "# length 2.5\nv 0.1 0.3333333333333333 0\nv 1 2 3\nv 5000000.01 0 0\nl 1 2\nl 2 3\n");
  write_path(from(0), directory / "path.obj");
  EXPECT_EQ(read_file(directory / "path.obj"), "# length 0\nv 0 0 0\nl 1 1\n");
  EXPECT_THROW(io::check_polyline_path(directory / "path.ply", {}), UsageError);
  EXPECT_THROW(io::check_polyline_path(directory / "absent" / "path.obj", {}), Error);
}

TEST(Format, EveryVersionHasItsPaths) {
  const TemporaryDirectory directory;
  const auto length = [&](const char* name, const Sources& sources) {
    return shortest_path(io::Path(ISOFRONT_TEST_DATA) / name, 143, sources, {}, {},
                         {.scratch = directory.path()})
        .length;
  };
  EXPECT_NEAR(length("cache-v1", {}), std::hypot(33, 11), 1e-9);
  EXPECT_NEAR(length("cache-v1-patches", {.points = {{14.25, 5.5, 2}}}), std::hypot(18.75, 5.5),
              1e-9);
  EXPECT_NEAR(length("cache-v2", {}), std::hypot(18.75, 5.5), 1e-9);
}

struct PathSample {
  const char* name;
  unsigned split;
  std::vector<uint64_t> sources{0};
  const char* exact = "exact";
};
void PrintTo(const PathSample& sample, std::ostream* out) {
  *out << sample.name << "-x" << sample.split << '-' << sample.exact;
}

class SamplePaths : public testing::TestWithParam<PathSample> {};
INSTANTIATE_TEST_SUITE_P(
    , SamplePaths,
    testing::Values(PathSample{"kitten", 4},
                    PathSample{"kitten", 4, {0, 3000, 7000}, "exact-0-3000-7000"},
                    PathSample{"bunny", 1}, PathSample{"fandisk", 1}, PathSample{"homer", 1},
                    PathSample{"rocker-arm", 1}, PathSample{"spot", 1}));

/// ISOFRONT_PATHS sets the number of paths.
TEST_P(SamplePaths, AreWithinOnePercentAndOnTheSurface) {
  const char* data = std::getenv("ISOFRONT_DATA");
  if (data == nullptr) GTEST_SKIP() << "ISOFRONT_DATA does not name the folder of sample meshes";
  const std::string stem = std::string(data) + "/meshes/" + GetParam().name;
  std::ifstream file(stem + "." + GetParam().exact + ".txt");
  const std::vector<double> exact(std::istream_iterator<double>(file), {});
  const TemporaryDirectory directory;
  subdivide(stem + ".obj", directory / "split.ply", GetParam().split, false, {});
  const Ingested split = ingest_file(directory / "split.ply");
  Paths paths({split.points, split.triangles}, {GetParam().sources}, {}, {});

  const char* wanted = std::getenv("ISOFRONT_PATHS");
  const size_t count = wanted != nullptr ? std::stoul(wanted) : 8;
  double worst = 0;
  double sum = 0;
  for (size_t i = 1; i <= count; ++i) {
    const size_t v = i * (exact.size() - 1) / count;
    const double excess = exact.at(v) > 0 ? paths.from(v).length / exact[v] - 1 : 0;
    EXPECT_THAT(excess, testing::AllOf(testing::Gt(-1e-5), testing::Lt(0.01))) << "from " << v;
    worst = std::max(worst, excess);
    sum += excess;
  }
  fmt::print("excess of {} paths: mean {:.4f}%, worst {:.3f}%\n", count,
             100 * sum / static_cast<double>(count), 100 * worst);
  EXPECT_EQ(paths.warnings, "");
}

}  // namespace
}  // namespace isofront::test
