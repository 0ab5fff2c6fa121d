// The heat method of Tao et al., "Parallel and scalable heat methods for geodesic distance
// computation" (2019), streamed. docs/method.md says where the default departs from the paper.
#pragma once

#include "core/solve/integrate/integrate.h"
#include "core/solve/integrate/labels.h"

namespace isofront {

/// The most that a stage pins and allocates for one block.
size_t solve_task_bytes(const LevelStream& stream);

/// The least budget for `solve_levels`, beside the tables of the store and the stream.
size_t least_solve_budget(const LevelStream& stream);

/// The scratch disk per vertex of a closed mesh that the stages take together.
uint64_t solve_scratch_per_vertex(const SolveOptions& options);

/// Hands every block's distances to their sink, and its labels unless that sink is empty. The
/// default preset also serves `by_patch`, if there is one.
Convergence solve_levels(PagedStream& levels, const SolveOptions& options,
                         const DistanceSink& distances, const LabelSink& labels,
                         const PatchSink& by_patch = {});

}  // namespace isofront
