// Polygons to triangles, out of core.
#pragma once

#include "core/runtime/workspace.h"
#include "io/mesh/mesh_sink.h"

namespace isofront {

/// Adds n − 2 triangles to the mesh for each of its polygons of n corners.
void triangulate_polygons(io::RawMesh& mesh, Workspace& work);

}  // namespace isofront
