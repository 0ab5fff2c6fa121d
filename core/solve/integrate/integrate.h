// Upwind integration. d(v) is the mean of d(j) + x(j → v) over the neighbours j with a smaller φ,
// weighted by w·(φ(v) − φ(j)). It takes the place of the paper's integration along the BFS tree.
#pragma once

#include "core/solve/admm/edge_fit.h"
#include "core/solve/integrate/slope_limit.h"

namespace isofront {

/// All that integration needs of x: its share of that mean, which is one number per vertex.
class UpwindIncrements {
 public:
  explicit UpwindIncrements(PagedStream& levels);

  /// Thread-safe for different blocks.
  void add(const FittedBlock& block);

  /// By own slot; then, for each vertex of level 0 or 1, the length of its `SourceEdge`.
  [[nodiscard]] io::PagedField<float>& pages() const { return *pages_; }

 private:
  PagedStream& levels_;
  Field<float> pages_;
};

/// Consumes φ and the increments, block by block.
void integrate_upwind(PagedStream& levels, LogHeat& heat, UpwindIncrements& increments,
                      const DistanceSink& sink);

}  // namespace isofront
