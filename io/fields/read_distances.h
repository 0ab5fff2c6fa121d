// Reading a distance field back, a run at a time.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "io/fields/value_stream.h"

namespace isofront::io {

/// Reads every layout that a solve writes, told apart by content, in a fixed amount of memory:
/// - a .npy vector of float32 or float64, or text with a value a line ("inf" is one);
/// - ParaHeat's text, which has the count on a line before those;
/// - a sparse .npy of records with an `index` and a `distance`, or text with such lines after
///   "# sparse COUNT". Indices ascend, and vertices that are left out are at infinity;
/// - a GeoTIFF, whose cells without data are at infinity, or a GIFTI map;
/// - the point data "distance" of a .vtp or .vtu file.
///
/// A list such as 3, 2, 1, 0 fits the first two. The number of vertices settles that; where it is
/// unknown and the first line could be a distance, it is one.
class DistanceReader {
 public:
  /// For a mesh of so many `vertices`. Any other count is an error.
  DistanceReader(const Path& path, uint64_t vertices, const Scratch& scratch,
                 const ValueOptions& options = {});
  /// For an unknown mesh. A `companion` is another field that may have the same count. Scratch is
  /// in the system's temporary directory.
  explicit DistanceReader(const Path& path, const Path& companion = {});
  ~DistanceReader();

  /// Fills `values` and returns the count, which is short only at the end. Throws on NaN.
  size_t read(std::span<double> values);

  /// Of a GeoTIFF.
  [[nodiscard]] const std::optional<RasterInfo>& grid() const;

  /// Whether any number of infinities may follow the end: a sparse .npy does not give the count.
  [[nodiscard]] bool open_ended() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront::io
