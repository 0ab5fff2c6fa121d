// Edge targets and the edge-based ADMM (Tao et al., section 4), and the input of integration.
//
// Each kernel runs on the widest vectors that the processor has.
#pragma once

#include <span>

#include "core/geometry/local_mesh.h"
#include "core/kernels/stencil.h"

namespace isofront {

/// A face's least height over its longest side.
inline constexpr float kFullWeightShape = 0.1F;

/// φ(to) − φ(from) for every edge.
void edge_differences(const LocalMesh& mesh, std::span<const float> phi,
                      std::span<float> differences);

/// 1 / |∇φ| for every face, or 0 where φ is constant. Times an edge's difference, that is the
/// face's target for the edge: the change of a distance with that gradient's direction.
///
/// `weights` receives each face's weight in an edge's mean target. It is 1, as in the paper, except
/// on faces thinner than `kFullWeightShape`, across which φ's rounding is a steep slope.
void inverse_gradient_norms(const LocalMesh& mesh, std::span<const float> differences,
                            std::span<float> inverse_norms, std::span<float> weights);

// The paper's W and λ take six numbers per face. But W − X + λ/µ is always a multiple c of the
// face's signs (each times its edge's compliance, 1 / weight), and the updates reduce to
//
//   r = x₀ + x₁ − x₂     s ← s + r, except at first     c = (s + r) / Σ compliance
//   x ← (target + µ·(x − compliance · mean of ±c over the edge's faces)) / (1 + µ)
//
// x is stored as its offset from the target, or else its rounding would dominate the dual residual.

/// Both may be empty if there is only one iteration.
struct FaceCurls {
  std::span<float> of_targets;
  std::span<float> sums;  ///< s
};

/// The face half of an iteration: updates `curls` and gives `corrections` (c). `x` is the targets
/// in the `first` iteration, and the offsets in the others.
void admm_face_step(const LocalMesh& mesh, std::span<const float> x,
                    std::span<const float> compliance, bool first, const FaceCurls& curls,
                    std::span<float> corrections);

/// The edge half, for the edges of `offsets`. `mean_corrections` is the mean of ±c.
void admm_edge_step(std::span<const float> mean_corrections, std::span<const float> compliance,
                    float penalty, std::span<float> offsets);

/// For each own slot, how many of its entries have a smaller φ.
void count_upwind(const Stencil& stencil, std::span<const float> phi, std::span<int32_t> counts);

}  // namespace isofront
