#include "core/solve/admm/edge_fit.h"

#include <algorithm>

#include "core/kernels/edge_kernels.h"
#include "core/solve/admm/edge_means.h"
#include "core/stream/costs.h"

namespace isofront {
namespace {

/// Keeps a mean defined on an edge whose faces all have a weight that underflows.
constexpr float kNoWeight = 1e-20F;

/// Where the cost jumps, a face's sides say nothing of its shape. Without weight it leaves φ's own
/// differences, which come from the eikonal equation there.
void ignore_cost_jumps(const LocalMesh& mesh, std::span<const float> cost,
                       std::span<float> weights) {
  if (cost.empty()) return;
  for (size_t f = 0; f < mesh.faces(); ++f) {
    const auto [p, q, r] = mesh.corners(f);
    const auto [least, most] = std::minmax({cost[p], cost[q], cost[r]});
    if (cost_jumps(least, most)) weights[f] = 0;
  }
}

class LogHeatTargets final : public Targets {
 public:
  LogHeatTargets(PagedStream& levels, LogHeat& heat) : levels_(levels), heat_(heat) {}

  void of_edges(PieceId b, const LocalMesh& mesh, std::span<float> x) override {
    const Gradients faces = gradients(b, mesh, x);
    const auto means =
        mean_over_faces(mesh, faces.inverse_norms, 1, [&](size_t f) { return faces.weights[f]; });
#pragma omp simd
    for (size_t e = 0; e < x.size(); ++e) x[e] *= means[e];
  }

  std::vector<FaceTarget> of_faces(PieceId b, const LocalMesh& mesh) override {
    std::vector<float> differences(mesh.edges());
    const Gradients faces = gradients(b, mesh, differences);
    std::vector<FaceTarget> targets(mesh.faces());
    for (size_t f = 0; f < targets.size(); ++f) {
      const float weight = faces.weights[f];
      const float scale = weighted_mean(weight * faces.inverse_norms[f], weight);
      for (size_t k = 0; k < 3; ++k) {
        const uint32_t e = mesh.sides[k][f];
        targets[f].slopes[k] = scale * differences[e] / mesh.length[e];
      }
      targets[f].weight = std::max(weight, kNoWeight);
    }
    return targets;
  }

  void prefetch(PieceId b) override { heat_.phi->prefetch(b); }

 private:
  struct Gradients {
    std::vector<float> inverse_norms;
    std::vector<float> weights;
  };

  /// Also gives φ's `differences` along the edges.
  Gradients gradients(PieceId b, const LocalMesh& mesh, std::span<float> differences) {
    const auto phi = heat_.phi->write(b);
    heat_.mail->receive(b, phi.subspan(levels_.blocks[b].own_slots()));
    edge_differences(mesh, phi, differences);
    Gradients faces{std::vector<float>(mesh.faces()), std::vector<float>(mesh.faces())};
    inverse_gradient_norms(mesh, differences, faces.inverse_norms, faces.weights);
    ignore_cost_jumps(mesh, levels_.meshes.read(b).cost, faces.weights);
    return faces;
  }

  PagedStream& levels_;
  LogHeat& heat_;
};

}  // namespace

Convergence fit_edge_differences(PagedStream& levels, LogHeat& heat, const SolveOptions& options,
                                 const std::function<void(const FittedBlock&)>& use, Loops* loops,
                                 const std::function<void()>& catch_up) {
  LogHeatTargets targets(levels, heat);
  const auto hand_over = [&](PieceId b, const LocalMesh& /*mesh*/, std::span<const float> x) {
    use({b, levels.meshes.read(b), heat.phi->read(b), x});
    heat.phi->release(b);
  };
  return fit_by_admm(levels, targets, loops, options, hand_over, {heat.order, catch_up});
}

}  // namespace isofront
