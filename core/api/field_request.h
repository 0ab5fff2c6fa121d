// What the commands share that take a surface and a file of distances on it.
#pragma once

#include "core/api/pipeline.h"

namespace isofront {

/// Checks the other files now, since reading the mesh may take long. The `output` may be empty.
void check_field_request(const io::Path& surface, const io::Path& distances,
                         const io::Path& output);

/// The store of a cache, or a temporary one of a mesh file. Throws unless the budget has
/// `least_budget` beside the store's tables.
std::unique_ptr<MeshStore> open_surface(const io::Path& surface, size_t least_budget,
                                        Workspace& work);

}  // namespace isofront
