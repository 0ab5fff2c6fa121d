// The edge-based heat method of Tao et al., "Parallel and scalable heat methods for geodesic
// distance computation" (2019), streamed. docs/method.md says where it departs from the paper.
#pragma once

#include "core/stream/level_stream.h"

namespace isofront {

/// Throws `UsageError` for a value outside its range.
void check_options(const SolveOptions& options);

/// The least budget for `solve_levels`, beside the store's own tables.
size_t least_solve_budget(const MeshStore& store, const LevelStream& stream);

/// Calls `write` on consecutive runs of the distances, in the mesh file's order.
void solve_levels(const MeshStore& store, const LevelStream& stream, const SolveOptions& options,
                  Workspace& work, const std::function<void(std::span<const float>)>& write);

}  // namespace isofront
