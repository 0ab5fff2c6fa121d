// Distances to a tolerance, by window propagation over the patches of the mesh store.
// docs/method.md describes it.
#pragma once

#include <functional>

#include "core/store/mesh_store.h"
#include "core/wavefront/propagation.h"

namespace isofront {

/// The tolerance that stands for exact. Float lengths make flat vertices faint cones and saddles,
/// which would split the windows without end at a tolerance of 0.
inline constexpr double kExactTolerance = 1e-6;

/// What a vertex may take in scratch, when its patch's arrivals and its result leave memory.
inline constexpr uint64_t kWavefrontScratchPerVertex = 36;

/// Receives a patch's results in the store's unit, from any thread. What no source reaches is left
/// out.
using WavefrontSink =
    std::function<void(std::span<const FileId> ids, std::span<const double> distances,
                       std::span<const int32_t> labels)>;

/// The least budget for `solve_wavefront`, beside the store's tables.
size_t least_wavefront_budget(const MeshStore& store, const Sources& sources);

/// The store must keep twin edges apart.
void solve_wavefront(const MeshStore& store, const Sources& sources, const WavefrontLimits& limits,
                     Workspace& work, const WavefrontSink& sink);

}  // namespace isofront
