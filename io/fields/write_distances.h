// Distances and labels as NumPy's .npy or as text, a row a line.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/memory/budget.h"
#include "io/mesh/output_formats.h"
#include "io/system/file.h"
#include "io/system/staging.h"

namespace isofront::io {

/// Writes the format that the path's extension names. Text reads back to the same float32, and
/// spells infinity `inf`. Nothing appears at the path before `commit`.
class DistanceWriter {
 public:
  /// The columns. With an index, only the vertices at a finite distance have a row.
  enum class Form : uint8_t {
    kDense = 2,
    kLabels = 4,
    kSparse = 1 | kDense,
    kSparseLabels = 1 | kLabels,
    kSparseWithLabels = kSparse | kLabels,
    kCounted = 8 | kDense  ///< ParaHeat's text, whose first line is the count.
  };

  /// All that a writer keeps resident.
  static constexpr size_t kBufferBytes = 256 * kKiB;
  /// Of a typical row.
  static size_t row_bytes(const Path& path, Form form);

  DistanceWriter(const Path& path, uint64_t count, Form form = Form::kDense);

  void append(std::span<const float> distances, std::span<const int32_t> labels = {});
  /// Writes the rest out, and hands over the file to be committed with others. Requires that
  /// exactly `count` vertices were appended.
  [[nodiscard]] StagedFile finish();
  /// Finishes, and gives the file its name.
  void commit();

 private:
  void append_bytes(std::span<const std::byte> bytes);
  template <class T>
  void append_cell(T value);
  void flush();

  bool text_;
  Form form_;
  uint64_t count_;
  uint64_t appended_ = 0;
  uint64_t rows_ = 0;
  StagedFile staged_;
  uint64_t written_ = 0;
  std::vector<char> buffer_;
  size_t held_ = 0;
};

/// Refuses a path that `DistanceWriter` could not write, so that no long run is wasted on it:
/// `UsageError` for an unknown extension, `Error` for a place that takes no file.
void check_distance_path(const Path& path,
                         DistanceWriter::Form form = DistanceWriter::Form::kDense);

/// Throws if no file can be made at `path`.
void check_writable(const Path& path);

}  // namespace isofront::io
