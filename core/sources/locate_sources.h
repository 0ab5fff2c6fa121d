// From the sources that a user names to vertices of the store.
#pragma once

#include "core/runtime/scheduler.h"
#include "core/sources/seeds.h"

namespace isofront {

/// Calls `found(patch, its vertices of level 0)` for each patch that has any, one at a time.
/// Returns the seeds of the source points, less those that a source boundary makes needless.
std::vector<Seed> locate_sources(
    const MeshStore& store, const Sources& sources, std::vector<Seed> of_points,
    Scheduler& scheduler, const std::function<void(PieceId, std::span<const uint32_t>)>& found);

}  // namespace isofront
