// A path as a polyline in Wavefront's OBJ.
#pragma once

#include "io/system/file.h"
#include "isofront/isofront.h"

namespace isofront {

/// Refuses a place that `write_path` could not write, so that no solve is wasted on it.
void check_path_output(const io::Path& output);

/// The points read back to the same doubles. The file appears whole or not at all.
void write_path(const GeodesicPath& path, const io::Path& output);

}  // namespace isofront
