// The error of distances against a reference.
#pragma once

#include <cstdint>
#include <filesystem>

namespace isofront::cli {

/// Where only one side is infinite, or either is NaN, the errors are infinite: no wrong value can
/// hide in an average.
class Comparison {
 public:
  /// Takes the next vertex.
  void add(double distance, double reference);

  [[nodiscard]] uint64_t vertices() const { return vertices_; }
  /// Vertices that both sides put at infinity. They count in no error.
  [[nodiscard]] uint64_t unreached() const { return unreached_; }
  /// Vertices whose error is infinite.
  [[nodiscard]] uint64_t mismatched() const { return mismatched_; }
  /// Vertices at 0 in the reference alone. They count in the largest error only.
  [[nodiscard]] uint64_t missed_sources() const { return missed_sources_; }

  /// The paper's ε: Σ |d − d*| / d* over the vertices that are not sources, divided by |V|.
  [[nodiscard]] double mean_relative_error() const;
  /// The largest |d − d*| / d* of a vertex that is not a source, and that vertex.
  [[nodiscard]] double largest_relative_error() const { return largest_relative_error_; }
  [[nodiscard]] uint64_t worst_relative_vertex() const { return worst_relative_vertex_; }
  [[nodiscard]] double largest_error() const { return largest_error_; }
  [[nodiscard]] uint64_t worst_vertex() const { return worst_vertex_; }
  /// The reference's largest finite value.
  [[nodiscard]] double largest_distance() const { return largest_distance_; }
  [[nodiscard]] double largest_error_share() const;

 private:
  uint64_t vertices_ = 0;
  uint64_t unreached_ = 0;
  uint64_t mismatched_ = 0;
  uint64_t missed_sources_ = 0;
  uint64_t worst_vertex_ = 0;
  uint64_t worst_relative_vertex_ = 0;
  double largest_relative_error_ = 0;
  double relative_sum_ = 0;
  double largest_error_ = 0;
  double largest_distance_ = 0;
};

/// Streams both files. `distances` may go on beyond the reference, as those of a subdivided mesh
/// do. A sparse .npy, which gives no count, is taken to be as long as the other file.
Comparison compare_files(const std::filesystem::path& distances,
                         const std::filesystem::path& reference);

}  // namespace isofront::cli
