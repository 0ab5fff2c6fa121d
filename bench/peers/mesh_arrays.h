// The form in which peers get a mesh. All little-endian: the counts of vertices and of triangles
// (uint64), then three float64 per vertex, then three uint32 per triangle.
#pragma once

#include "bench/reference/mesh.h"
#include "io/system/file.h"

namespace isofront::bench {

/// Converts any mesh that isofront reads, to arrays and, unless `obj` is empty, to plain OBJ.
void export_mesh(const io::Path& mesh, const io::Path& arrays, const io::Path& obj);

reference::Mesh read_mesh_arrays(const io::Path& arrays);

}  // namespace isofront::bench
