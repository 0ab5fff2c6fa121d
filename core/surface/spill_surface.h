// From a store back to the mesh that it was built from.
#pragma once

#include "core/store/mesh_store.h"

namespace isofront {

/// The points, triangles and welds as read, for `build_store`. Advances the stage by one for each
/// patch of the file's own vertices.
SpilledMesh spill_surface(const MeshStore& store, Workspace& work);

}  // namespace isofront
