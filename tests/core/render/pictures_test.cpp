// The out-of-core paths of `render` and of mesh results. tests/python/ reads their files as users
// do.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <png.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <numeric>
#include <random>

#include "core/api/pipeline.h"
#include "core/export/mesh_result.h"
#include "core/render/picture.h"
#include "core/render/scale.h"
#include "io/mesh/field_layout.h"
#include "tests/support/many_threads.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// The same surface and field, with vertices and faces in random order and random windings.
void scramble(Mesh& mesh, std::vector<double>& field) {
  std::mt19937 random(3);
  std::vector<uint32_t> place(field.size());
  std::iota(place.begin(), place.end(), 0);
  std::ranges::shuffle(place, random);
  const auto points = mesh.points;
  const auto values = field;
  for (size_t v = 0; v < place.size(); ++v) {
    mesh.points[place[v]] = points[v];
    field[place[v]] = values[v];
  }
  std::ranges::shuffle(mesh.triangles, random);
  for (auto& triangle : mesh.triangles) {
    for (auto& corner : triangle) corner = place[corner];
    std::ranges::shuffle(triangle, random);
  }
}

class Pictures : public testing::Test {
 protected:
  std::unique_ptr<MeshStore> store(const Mesh& mesh, const Granularity& granularity) {
    Workspace work({}, directory.path(), granularity);
    return store_mesh(write_ply(directory / "mesh.ply", mesh), {}, {.delaunay = false},
                      temporary_files(work), directory.path(), work);
  }

  void write_field(const std::vector<double>& field) {
    std::string text;
    for (const double distance : field) text += fmt::format("{}\n", distance);
    write_file(directory / "field.txt", text);
  }

  /// Returns the PNG file.
  std::string draw(const Mesh& mesh, const std::vector<double>& field, const RenderOptions& options,
                   const Granularity& granularity = {}, unsigned threads = 0) {
    write_field(field);
    Workspace work({.threads = threads}, directory.path(), granularity);
    draw_picture(*store(mesh, granularity), directory / "field.txt", directory / "picture.png",
                 options, work);
    return read_file(directory / "picture.png");
  }

  /// Writes vertex v at distance v with label -v, in uneven runs, and returns the file.
  std::string write_result(const MeshStore& mesh, const char* name,
                           const Granularity& granularity) {
    Workspace work({}, directory.path(), granularity);
    MeshResult result(mesh, directory / name, work);
    std::vector<float> distances(mesh.vertices());
    std::vector<int32_t> labels(mesh.vertices());
    std::iota(distances.begin(), distances.end(), 0);
    std::ranges::transform(distances, labels.begin(), [](float v) { return -std::lround(v); });
    result.append(std::span(distances).first(5), std::span(labels).first(5));
    result.append(std::span(distances).subspan(5), std::span(labels).subspan(5));
    result.finish().commit();
    return read_file(directory / name);
  }

  TemporaryDirectory directory;
};

TEST_F(Pictures, DependOnNeitherOrderWindingThreadsNorBudget) {
  Mesh mesh = sphere(5);
  std::vector<double> field = sphere_distances(mesh);
  Mesh scrambled = mesh;
  std::vector<double> scrambled_field = field;
  scramble(scrambled, scrambled_field);
  // The triangles are drawn flat in the first picture, and smoothed in the second.
  for (const RenderOptions& options : {RenderOptions{.width = 60, .height = 60},
                                       RenderOptions{.width = 400, .height = 300, .zoom = 1.5}}) {
    Granularity tiniest = kTiny;
    tiniest.working_set_bytes = 32 * io::kKiB;  // Less than the field.
    const ManyThreads many;
    EXPECT_TRUE(draw(mesh, field, options, {}, 1) ==
                draw(scrambled, scrambled_field, options, tiniest, kManyThreads));
  }
}

TEST_F(Pictures, ShowOnlyTheTopOfManyLayers) {
  const auto drawn = [&](int layers) {
    Mesh stack;
    std::vector<double> field;
    for (int layer = 0; layer < layers; ++layer) {
      // The top is drawn first, and must outlive the dropping of hidden fragments.
      const double height = -0.01 * layer / (layers - 1);
      append(stack, moved(grid(2, 2), [&](auto& point) { point[2] = height; }));
      field.insert(field.end(), 4, layer == 0 ? 1 : 9);
    }
    return draw(stack, field, {.width = 100, .height = 100, .zoom = 2});
  };
  const std::string png = drawn(40);
  EXPECT_TRUE(png == drawn(2));

  png_image image{.version = PNG_IMAGE_VERSION};
  ASSERT_TRUE(png_image_begin_read_from_memory(&image, png.data(), png.size()));
  std::vector<std::array<uint8_t, 3>> pixels(size_t{image.width} * image.height);
  ASSERT_TRUE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr));
  // Even, without a crack along the diagonal, and in the legend's colour for its distance.
  EXPECT_EQ(std::ranges::count(pixels, pixels[0]), pixels.size());
  const auto wanted = to_bytes(encode(ColourRamp(RenderOptions().colour_map).at(1.0 / 9)));
  for (size_t i = 0; i < 3; ++i) EXPECT_NEAR(pixels[0][i], wanted[i], 6);
}

TEST(ColourRamps, DarkenSteadily) {
  for (const auto map : {RenderOptions::ColourMap::kLagoon, RenderOptions::ColourMap::kEmber}) {
    const auto lightness = [ramp = ColourRamp(map)](int step) {  // CIE L*, a second opinion.
      const auto [red, green, blue] = ramp.at(step / 20.0);
      return 116 * std::cbrt(0.2126 * red + 0.7152 * green + 0.0722 * blue) - 16;
    };
    const double mean = (lightness(0) - lightness(20)) / 20;
    EXPECT_GT(mean, 2);
    for (int step = 0; step < 20; ++step) {
      EXPECT_NEAR(lightness(step) - lightness(step + 1), mean, 0.35 * mean) << step;
    }
  }
}

TEST(Scales, HaveRoundTicksOnIsolinesAtAnyMagnitude) {
  for (double largest = 1e-30; largest < 1e30; largest *= 1.7) {
    const Scale scale(static_cast<float>(largest), {});
    EXPECT_NEAR(std::log(largest / scale.isoline_step), std::log(30), std::log(2.5) / 2 + 1e-6);
    const double isolines_per_tick = scale.tick_step.value() / scale.isoline_step;
    EXPECT_NEAR(isolines_per_tick, std::round(isolines_per_tick), 1e-9);
    EXPECT_NEAR(largest / scale.tick_step.value(), 5.5, 4);
    EXPECT_NEAR(std::stod(scale.tick_step.label(3)) / scale.tick_step.value(), 3, 1e-9);
    EXPECT_LE(scale.tick_step.label(9).size(), 7);
  }
}

TEST_F(Pictures, MeshResultsRestoreTheFileOrderOutOfCore) {
  Mesh mesh = sphere(5);
  std::vector<double> unused(mesh.points.size());
  scramble(mesh, unused);
  const std::string ply = write_result(*store(mesh, kTiny), "result.ply", kTiny);

  const char* next = &ply[ply.find("end_header\n") + std::strlen("end_header\n")];
  ASSERT_EQ(&ply.back() + 1 - next, 39 * mesh.points.size() + 13 * mesh.triangles.size());
  for (size_t v = 0; v < mesh.points.size(); ++v, next += 39) {
    Point point{};
    MeshResult::Value value{};
    std::memcpy(&point, next, sizeof point);
    std::memcpy(&value, next + sizeof(Point), sizeof value);
    ASSERT_EQ(point, mesh.points[v]) << v;
    ASSERT_EQ(value.distance, v);
    ASSERT_EQ(-value.label, v);
  }
  auto triangles = mesh.triangles;
  for (auto& triangle : triangles) {
    std::memcpy(&triangle, next + 1, sizeof triangle);
    next += 13;
  }
  std::ranges::sort(triangles);
  std::ranges::sort(mesh.triangles);
  EXPECT_TRUE(triangles == mesh.triangles);
}

TEST(FieldLayouts, StayRightBeyondFourGibibytes) {
  // 4 billion vertices and 8 billion triangles: every count and offset needs more than 31 bits.
  constexpr uint64_t kVertices = 4'000'000'000;
  const io::FieldShape shape{kVertices, 2 * kVertices, false};
  const io::FieldLayout vtu = io::vtu_layout(shape);
  const std::string& header = vtu.literals.front().bytes;
  EXPECT_THAT(header, HasSubstr(R"("Int64" Name="offsets" format="appended" offset="8000000008")"));
  EXPECT_THAT(header,
              HasSubstr(R"("Int64" Name="connectivity" format="appended" offset="72000000016")"));

  const io::Column<Triangle>& connectivity = vtu.triangle_columns.at(2);
  EXPECT_EQ(connectivity.offset, header.size() + 72'000'000'016 + 8);
  std::array<int64_t, 3> numbers{};
  std::memcpy(numbers.data(), vtu.literals.at(3).bytes.data(), 8);
  EXPECT_EQ(numbers[0], 192'000'000'000);
  const Triangle last{FileId{0}, FileId{1}, FileId{kVertices - 1}};
  connectivity.encode(last, 0, reinterpret_cast<char*>(numbers.data()));
  EXPECT_THAT(numbers, ElementsAre(0, 1, kVertices - 1));
  vtu.triangle_columns.at(1).encode(last, shape.triangles - 1,
                                    reinterpret_cast<char*>(numbers.data()));
  EXPECT_EQ(numbers[0], 24'000'000'000);

  const io::FieldLayout ply = io::ply_layout(shape);
  EXPECT_THAT(ply.literals.front().bytes, HasSubstr("list uchar uint vertex_indices"));
  EXPECT_EQ(ply.file_bytes, ply.literals.front().bytes.size() + (27 + 2 * 13) * kVertices);
}

TEST_F(Pictures, AFailureAtAnyStepLeavesTheEarlierOutput) {
  const Mesh mesh = sphere(1);
  const auto stored = store(mesh, {});
  write_field(sphere_distances(mesh));
  const auto try_each_fault = [&](const char* name, const auto& write) {
    write_file(directory / name, "earlier");
    const auto entries = directory.entries();
    for (uint64_t n = 1;; ++n) {
      io::inject_fault(n, ENOSPC);
      bool failed = false;
      try {
        write();
      } catch (const Error&) {
        failed = true;
      }
      ASSERT_EQ(io::inject_fault(0, 0), failed) << n;
      ASSERT_EQ(directory.entries(), entries) << n;
      ASSERT_EQ(read_file(directory / name) == "earlier", failed) << n;
      if (failed) continue;
      EXPECT_GT(n, 5);
      break;
    }
  };
  try_each_fault("picture.png", [&] {
    Workspace work({}, directory.path());
    draw_picture(*stored, directory / "field.txt", directory / "picture.png",
                 {.width = 40, .height = 40, .azimuth = 0, .elevation = 0}, work);
  });
  try_each_fault("result.vtu", [&] { write_result(*stored, "result.vtu", {}); });
}

}  // namespace
}  // namespace isofront::test
