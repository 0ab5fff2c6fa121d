// A path as a polyline in a file.
#pragma once

#include "io/mesh/mesh_metadata.h"
#include "io/system/file.h"
#include "isofront/isofront.h"

namespace isofront {

/// As .obj, .vtp, or for a georeferenced `mesh` .geojson. The points read back to the same doubles.
/// The file appears whole or not at all.
void write_path(const GeodesicPath& path, const io::Path& output, const io::MeshMetadata& mesh = {},
                const Resources& resources = {});

}  // namespace isofront
