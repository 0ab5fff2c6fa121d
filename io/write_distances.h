// Distances as NumPy's .npy (float32) or as text, a value a line.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/budget.h"
#include "io/file.h"
#include "io/staging.h"

namespace isofront::io {

/// Refuses a path that `DistanceWriter` could not write, so that no long run is wasted on it:
/// `UsageError` for an unknown extension, `Error` for a place that takes no file.
void check_distance_path(const Path& path);

/// Writes the format that the path's extension names. Text reads back to the same float32, and
/// spells infinity `inf`. Nothing appears at the path before `commit`.
class DistanceWriter {
 public:
  /// All that a writer keeps resident.
  static constexpr size_t kBufferBytes = 256 * kKiB;

  DistanceWriter(const Path& path, uint64_t count);

  void append(std::span<const float> distances);
  /// Requires that exactly `count` distances were appended.
  void commit();

 private:
  void append_bytes(std::span<const char> bytes);
  void append_lines(std::span<const float> distances);
  void flush();

  bool text_;
  uint64_t count_;
  uint64_t appended_ = 0;
  StagedFile staged_;
  uint64_t written_ = 0;
  std::vector<char> buffer_;
  size_t held_ = 0;
};

}  // namespace isofront::io
