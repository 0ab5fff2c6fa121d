// Lines on the surface, such as a path or isolines, and the files that hold them.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "io/external/spill.h"
#include "io/mesh/mesh_metadata.h"
#include "io/mesh/mesh_types.h"
#include "io/system/staging.h"

namespace isofront::io {

/// Any number of lines of any length, in scratch.
struct Polylines {
  struct Line {
    uint64_t size;  ///< Its points follow those of the line before.
    double value;
    bool closed;  ///< It returns to its first point, which is not repeated.
  };

  /// `name` says what each line's value is, such as "level" or "length".
  Polylines(const Scratch& scratch, std::string name)
      : value_name(std::move(name)), points(scratch), lines(scratch) {}

  /// Makes a line of the points that were pushed since the last one. There must be one at least.
  void end_line(double value, bool closed = false) {
    lines.push({points.size() - std::exchange(ended_, points.size()), value, closed});
  }

  std::string value_name;
  Spill<Point> points;
  Spill<Line> lines;

 private:
  uint64_t ended_ = 0;
};

/// What a writer needs beside the lines.
struct PolylineContext {
  const MeshMetadata& metadata;  ///< Of the surface that they lie on.
  const Scratch& scratch;
  std::function<void(const std::string&)> warn;
};

/// Refuses an unknown extension, a place that takes no file, and GeoJSON for a surface that is not
/// georeferenced, so that no long run is wasted on them.
void check_polyline_path(const Path& path, const MeshMetadata& metadata);

/// Writes .obj, .vtp or .geojson, by the extension, for the caller to commit. Every number reads
/// back to the same double.
[[nodiscard]] StagedFile write_polylines(const Polylines& polylines, const Path& path,
                                         const PolylineContext& context);

}  // namespace isofront::io
