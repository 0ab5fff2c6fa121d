// Closing the cracks of a mesh whose format has positions but no topology.
#pragma once

#include "core/ingest/ingest.h"

namespace isofront {

/// Adds to `links` the pairs of vertices whose welding closes the mesh's cracks, and warns if there
/// are any. It takes one pass over the triangles if the mesh is closed, and two otherwise.
void link_across_cracks(const SpilledMesh& mesh, io::Spill<Alias>& links, Workspace& work);

}  // namespace isofront
