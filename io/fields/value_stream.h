// A value per vertex in the formats of rasters and surfaces, a run at a time.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <span>

#include "io/bytes/byte_source.h"
#include "io/mesh/mesh_metadata.h"
#include "io/system/scratch.h"

namespace isofront::io {

struct ValueOptions {
  /// Of the mesh that the values are for, if it is known. A raster on another grid is refused, and
  /// a map of another part of the body draws a warning.
  const MeshMetadata* mesh = nullptr;
  std::function<void(const std::string&)> warn;
  /// Stands for a raster's cells without data.
  double no_data = std::numeric_limits<double>::quiet_NaN();
  /// Receives the grid, if the file is a raster.
  std::optional<RasterInfo>* grid = nullptr;
};

class ValueStream {
 public:
  virtual ~ValueStream() = default;
  [[nodiscard]] virtual uint64_t count() const = 0;
  /// The next values, in the vertices' order, until the next call. Empty at the end.
  virtual std::span<const double> next_run() = 0;
};

/// Whether `head` begins a GeoTIFF, a GIFTI file or a FreeSurfer data file such as lh.curv.
bool has_value_stream(std::string_view head);
/// Requires that. The `source` and the `scratch` must outlive the stream.
std::unique_ptr<ValueStream> open_values(ByteSource& source, const ValueOptions& options,
                                         const Scratch& scratch);

/// Likewise for the point data of that `name` in a .vtp or .vtu file.
std::unique_ptr<ValueStream> open_vtk_values(ByteSource& source, std::string_view name,
                                             const Scratch& scratch);

}  // namespace isofront::io
