// Files with a value per vertex, such as masks and costs, told apart by their content.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "io/bytes/byte_source.h"
#include "io/fields/value_stream.h"
#include "io/system/scratch.h"

namespace isofront::io {

/// Takes consecutive runs of values, in the order of the mesh file.
using ValueRuns = std::function<void(std::span<const double>)>;

/// What every reader of values fills. It counts them, and hands them on in runs.
class ValueSink {
 public:
  ValueSink(const ByteSource& source, std::optional<uint64_t> vertices, const Scratch& scratch,
            const ValueRuns& take);

  [[nodiscard]] const Scratch& scratch() const { return scratch_; }
  [[nodiscard]] std::optional<uint64_t> vertices() const { return vertices_; }
  [[nodiscard]] uint64_t count() const { return count_; }

  /// Refuses a header's count at once, if it is not the mesh's.
  void announce(uint64_t count) const;
  void add(double value);
  /// For a format that does not give the count: the value of every vertex after those added.
  void fill_rest(double value);
  /// Returns the count, if the file gives it.
  std::optional<uint64_t> finish();

 private:
  void flush();

  const ByteSource& source_;
  std::optional<uint64_t> vertices_;
  const Scratch& scratch_;
  const ValueRuns& take_;
  Array<double> run_;
  size_t held_ = 0;
  uint64_t count_ = 0;
  bool open_ended_ = false;
};

/// Whether `head` begins one of the formats of values that are not plain text.
bool is_values_format(std::string_view head);

/// Streams a file to `take`, in a fixed amount of memory. NaN and infinity are passed on.
/// - Text: numbers, or true and false, after at most one title line.
/// - .npy of any real or boolean type. The rows of a raster follow each other.
/// - A FreeSurfer label: 1 for its vertices, and 0 for the others.
/// - A GeoTIFF of one band, a GIFTI file of one map, or a FreeSurfer data file. Give the `options`
///   the mesh's metadata, so that a raster on another grid is refused.
///
/// Given the mesh's `vertices`, it gives exactly so many values or throws. Otherwise it returns how
/// many the file has; a label does not say, and ends with its last vertex.
std::optional<uint64_t> read_vertex_values(const Path& path, std::optional<uint64_t> vertices,
                                           const Scratch& scratch, const ValueRuns& take,
                                           const ValueOptions& options = {});
std::optional<uint64_t> read_vertex_values(ByteSource& source, std::optional<uint64_t> vertices,
                                           const Scratch& scratch, const ValueRuns& take,
                                           const ValueOptions& options = {});

}  // namespace isofront::io
