// A store that the wavefront can cross, for a cache of any format.
#pragma once

#include "core/store/mesh_store.h"

namespace isofront {

/// Formats 1 and 2 take twin edges, which have the same ends and length, for one edge of four
/// faces, where windows would jump across. If `store` may have such, this builds it again in
/// scratch from the mesh as read, and warns of the cost. Otherwise it returns nothing.
std::unique_ptr<MeshStore> separate_twins(const MeshStore& store, Workspace& work);

}  // namespace isofront
