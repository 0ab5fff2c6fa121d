// The paper's heat: full Gauss-Seidel sweeps in breadth-first order (Tao et al., section 3.1).
#pragma once

#include "core/kernels/wide_float.h"
#include "core/stream/paged_stream.h"

namespace isofront {

struct SweptHeat {
  /// Scratch disk for `u`, and for the matrix rows, which last only as long as the sweeps.
  static constexpr uint64_t kScratchPerVertex = 10;
  static constexpr uint64_t kRowScratchPerVertex = 40;

  Field<WideFloat> u;  ///< By slot, with the halos.
  unsigned sweeps = 0;
  double residual = 0;  ///< |u₀ − (A − t·L)u| / |u₀|.
  bool converged = true;
};

/// Runs as many sweeps in each pass over the stream as the working set holds, with the result of
/// sweeping in memory. Warns if the heat is not fit to take gradients from.
SweptHeat gauss_seidel_heat(PagedStream& levels, const SolveOptions& options);

}  // namespace isofront
