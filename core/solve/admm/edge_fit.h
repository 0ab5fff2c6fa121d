// The default preset's edge differences: targets from φ, made integrable by ADMM.
#pragma once

#include "core/solve/admm/admm.h"
#include "core/solve/heat/heat.h"

namespace isofront {

/// One block's final edge differences x, from the edges' first ends to their second.
struct FittedBlock {
  PieceId id;
  const BlockMesh& block;
  std::span<const float> phi;
  std::span<const float> x;  ///< For the inner edges.
};

/// `fit_by_admm` on the direction of ∇φ. Hands each block to `use`, from any thread. Consumes φ.
/// See `Trailing` for `catch_up`.
Convergence fit_edge_differences(PagedStream& levels, LogHeat& heat, const SolveOptions& options,
                                 const std::function<void(const FittedBlock&)>& use,
                                 Loops* loops = nullptr,
                                 const std::function<void()>& catch_up = {});

}  // namespace isofront
