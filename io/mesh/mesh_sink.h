// What every mesh reader fills, and the checks that they share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "io/bytes/byte_source.h"
#include "io/external/spill.h"
#include "io/mesh/mesh_metadata.h"
#include "io/mesh/mesh_types.h"

namespace isofront::io {

inline constexpr size_t kMostCorners = 250'000;

/// A mesh as its file gives it: finite points, at least one face, and every corner in range.
struct RawMesh {
  explicit RawMesh(const Scratch& scratch)
      : points(scratch), triangles(scratch), polygon_sizes(scratch), polygon_corners(scratch) {}

  Spill<Point> points;
  Spill<Triangle> triangles;
  Spill<uint32_t> polygon_sizes;  ///< Of the faces with four corners or more.
  Spill<FileId> polygon_corners;
  /// The format has no vertices, only positions (STL): equal points are one vertex.
  bool repeats_points = false;
  /// A convex quadrilateral is cut along its shorter diagonal, as VTK does, and not from corner 0.
  bool cuts_shorter_diagonal = false;
  MeshMetadata metadata;
};

struct ReadOptions {
  /// What a reader may spend on going faster.
  size_t spare_bytes = 0;
  /// Free scratch space to require for each vertex that a header announces.
  uint64_t disk_per_vertex = 0;
  std::function<void(const std::string&)> warn;
  /// Multiplies a raster's heights, in place of what its units imply.
  std::optional<double> z_scale;
};

/// Every method throws on what is not a valid mesh, naming the place that it was given.
class MeshSink {
 public:
  MeshSink(const ByteSource& source, const Scratch& scratch, const ReadOptions& options)
      : source_(source), scratch_(scratch), options_(options), mesh_(scratch) {}

  [[nodiscard]] uint64_t points() const { return mesh_.points.size(); }
  [[nodiscard]] const Scratch& scratch() const { return scratch_; }
  [[nodiscard]] size_t spare_bytes() const { return options_.spare_bytes; }
  [[nodiscard]] uint64_t triangles() const { return mesh_.triangles.size(); }
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  [[nodiscard]] MeshMetadata& metadata() { return mesh_.metadata; }

  /// Checks a header against the limits, the file's size and the disk. `least_bytes` is the least
  /// that the `claim`, such as "5 vertices", can take in the rest of the file.
  void announce(uint64_t vertices, double least_bytes, std::string_view claim, Place place) const;
  /// Lets a corner past `count` be refused at once, not at the end.
  void expect_points(uint64_t count) { point_limit_ = count; }
  /// Messages then number vertices from 1, as the file does; corners are still given from 0.
  void number_from_one() { first_number_ = 1; }
  void cut_shorter_diagonals() { mesh_.cuts_shorter_diagonal = true; }
  void mark_repeated_points() { mesh_.repeats_points = true; }

  void add_point(const Point& point, Place place) {
    if (!is_finite(point) || points() == kMostVertices) refuse_point(point, place);
    mesh_.points.push(point);
  }
  /// Points that `announce` has counted. Another thread may `add_triangles` meanwhile.
  void add_points(std::span<const Point> run, Place place) {
    for (size_t i = 0; i < run.size(); ++i) {
      if (is_finite(run[i])) continue;
      mesh_.points.append(run.first(i));
      refuse_point(run[i], place);
    }
    mesh_.points.append(run);
  }
  /// The first three of a text row's numbers.
  void add_point(std::span<const double> numbers, Place place) {
    add_point(point_from(numbers, place), place);
  }
  [[nodiscard]] Point point_from(std::span<const double> numbers, Place place) const {
    if (numbers.size() < 3) refuse_short_point(numbers.size(), place);
    return {numbers[0], numbers[1], numbers[2]};
  }

  /// A vertex index that was read as a number.
  [[nodiscard]] int64_t index_from(double number, Place place) const {
    const auto index = static_cast<int64_t>(std::abs(number) < 0x1p62 ? number : 0);
    if (static_cast<double>(index) != number) refuse_index(number, place);
    return index;
  }

  void add_triangle(int64_t a, int64_t b, int64_t c, Place place) {
    mesh_.triangles.push({corner(a, place), corner(b, place), corner(c, place)});
  }

  /// Triangles that the reader made itself, so that their corners are in range.
  void add_triangles(std::span<const Triangle> run) { mesh_.triangles.append(run); }

  /// Adds a face whose corners are `index_at(0)` to `index_at(size - 1)`, called in that order.
  template <class IndexAt>
  void add_face(uint64_t size, Place place, IndexAt index_at) {
    if (size == 3) {
      const int64_t a = index_at(0);
      const int64_t b = index_at(1);
      return add_triangle(a, b, index_at(2), place);
    }
    const bool kept = begin_polygon(size, place);
    for (size_t i = 0; i < size; ++i) {
      const FileId id = corner(index_at(i), place);
      if (kept) mesh_.polygon_corners.push(id);
    }
  }

  void check_face_size(uint64_t size, Place place) const;
  void warn(Place place, std::string_view cause) const;
  /// Of the file as a whole.
  void warn(std::string_view cause) const;
  /// Refuses a file that ends at `place`, after `read` of the `count` records of a kind.
  [[noreturn]] void refuse_early_end(Place place, uint64_t read, uint64_t count,
                                     std::string_view kind) const;
  /// Consumes what follows a binary file's last record, with a warning if it could hold another.
  void skip_surplus(ByteSource& source, size_t record_bytes) const;

  RawMesh finish();

 private:
  static bool is_finite(const Point& point) {
    return std::isfinite(point[0]) && std::isfinite(point[1]) && std::isfinite(point[2]);
  }

  FileId corner(int64_t index, Place place) {
    if (index < lowest_ || index > highest_) [[unlikely]] {
      widen_range(index, place);
    }
    return static_cast<FileId>(index);
  }

  void widen_range(int64_t index, Place place);
  bool begin_polygon(uint64_t size, Place place);
  [[noreturn]] void refuse_point(const Point& point, Place place) const;
  [[noreturn]] void refuse_short_point(size_t coordinates, Place place) const;
  [[noreturn]] void refuse_index(double number, Place place) const;
  [[noreturn]] void refuse_corner(int64_t index, Place place, std::string_view advice) const;

  const ByteSource& source_;
  const Scratch& scratch_;
  const ReadOptions& options_;
  RawMesh mesh_;
  int64_t first_number_ = 0;
  std::optional<uint64_t> point_limit_;
  // Faces may come before their vertices, so the range of corners is checked at the end.
  int64_t lowest_ = INT64_MAX;
  int64_t highest_ = -1;
  Place highest_place_;
  uint64_t short_faces_ = 0;
  Place first_short_face_;
};

}  // namespace isofront::io
