// From the sources that a user names to vertices of the store.
#pragma once

#include "core/schedule/scheduler.h"
#include "core/store/mesh_store.h"

namespace isofront {

/// Throws, naming the first source that a mesh of so many vertices does not have.
void check_sources(const Sources& sources, uint64_t vertices);

/// Calls `found(patch, its source vertices)` for each patch that has any, one at a time.
void locate_sources(const MeshStore& store, const Sources& sources, Scheduler& scheduler,
                    const std::function<void(PieceId, std::span<const uint32_t>)>& found);

}  // namespace isofront
