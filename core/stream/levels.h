// Breadth-first levels over the store's patches.
#pragma once

#include "core/schedule/scheduler.h"
#include "core/store/mesh_store.h"

namespace isofront {

inline constexpr uint32_t kUnreached = UINT32_MAX;

/// The level of each patch's own vertices and its halo. A patch that no source reaches has no page.
Field<uint32_t> find_levels(const MeshStore& store, const Sources& sources, Scheduler& scheduler);

}  // namespace isofront
