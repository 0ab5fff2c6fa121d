// Edge targets from the heat, and the ADMM that makes them integrable (Tao et al., section 4).
#pragma once

#include "core/solve/heat.h"

namespace isofront {

/// One block's final edge differences x, from the edges' first ends to their second.
struct FittedBlock {
  PieceId id;
  const LocalMesh& mesh;
  std::span<const float> phi;
  std::span<const float> x;  ///< For the inner edges.
};

/// 1 / an edge's weight in the objective, which so measures slopes. With the paper's equal weights,
/// short edges take up the errors of long ones.
inline float compliance_of(float length) { return length * length; }

/// Runs every iteration in one pass over the stream, each trailing the one before, with the result
/// of iterating in memory. Hands each block to `use`, from any thread. Brings φ's halos up to date.
void fit_edge_differences(StreamWindow& levels, LogHeat& heat, const SolveOptions& options,
                          const std::function<void(const FittedBlock&)>& use);

}  // namespace isofront
