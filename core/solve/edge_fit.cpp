#include "core/solve/edge_fit.h"

#include <algorithm>

#include "core/kernels/edge_kernels.h"

namespace isofront {
namespace {

/// An edge whose faces have less trust than this makes up the rest with |∇φ| = 1, as φ is a
/// distance to first order. That takes faces thinner than about 1 : 500.
constexpr float kLeastTrust = 1e-3F;

/// For each edge, the mean of its faces' values by `weight_of(face)`. The value counts `last_sign`
/// times for a face's last side. Weight that is missing to `kLeastTrust` goes to the value 1.
template <class WeightOf>
std::vector<float> mean_over_faces(const LocalMesh& mesh, std::span<const float> values,
                                   float last_sign, WeightOf weight_of) {
  std::vector<std::array<float, 2>> sums(mesh.edges());
  const auto add = [&](uint32_t e, float value, float weight) {
    sums[e] = {sums[e][0] + value, sums[e][1] + weight};
  };
  const auto [first, second, last] = mesh.sides;
  for (size_t f = 0; f < values.size(); ++f) {
    const float weight = weight_of(f);
    const float value = weight * values[f];
    add(first[f], value, weight);
    add(second[f], value, weight);
    add(last[f], last_sign * value, weight);
  }
  std::vector<float> means(mesh.edges());
#pragma omp simd
  for (size_t e = 0; e < means.size(); ++e) {
    const float weight = sums[e][1] > kLeastTrust ? sums[e][1] : kLeastTrust;
    means[e] = (sums[e][0] + (weight - sums[e][1])) / weight;
  }
  return means;
}

/// Step 0 finds the targets, and step k is ADMM's iteration k.
class EdgeFit final : public SweepStage {
 public:
  EdgeFit(StreamWindow& levels, LogHeat& heat, const SolveOptions& options,
          const std::function<void(const FittedBlock&)>& use)
      : levels_(levels),
        heat_(heat),
        options_(options),
        use_(use),
        x_(levels.field<float>([](const BlockInfo& block) { return block.edges; })),
        memory_(levels.field<float>(
            [](const BlockInfo& block) { return size_t{block.inner_edges} + block.faces; })),
        mail_(levels.scheduler, kEdges) {}

  void step(PieceId b, unsigned step) override {
    const bool last = step == options_.admm_iterations;
    {
      const auto block = levels_.meshes.read(b);
      const auto x = x_->write(b);
      if (step == 0) {
        find_targets(b, block.mesh, x);
      } else {
        iterate(b, step, block.mesh, x);
      }
      if (last) {
        use_({b, block.mesh, heat_.phi->read(b), x.first(levels_.blocks[b].inner_edges)});
      } else {
        mail_.of(step).send(b, block.exports, x);
      }
    }
    if (!last) return;
    x_->release(b);
    memory_->release(b);
    levels_.meshes.retire(b);
  }

  void prefetch(PieceId b) override {
    levels_.meshes.prefetch(b);
    levels_.stencils.prefetch(b);
    heat_.phi->prefetch(b);
  }

 private:
  /// Each edge starts at the mean of its faces' targets.
  void find_targets(PieceId b, const LocalMesh& mesh, std::span<float> x) {
    const auto phi = heat_.phi->write(b);
    heat_.mail->receive(b, phi.subspan(levels_.blocks[b].own_slots()));
    edge_differences(mesh, phi, x);
    std::vector<float> inverse_norms(mesh.faces());
    std::vector<float> trust(mesh.faces());
    inverse_gradient_norms(mesh, x, inverse_norms, trust);
    const auto means = mean_over_faces(mesh, inverse_norms, 1, [&](size_t f) { return trust[f]; });
#pragma omp simd
    for (size_t e = 0; e < x.size(); ++e) x[e] *= means[e];
  }

  void iterate(PieceId b, unsigned step, const LocalMesh& mesh, std::span<float> x) {
    const size_t inner = levels_.blocks[b].inner_edges;
    mail_.of(step - 1).receive(b, x.subspan(inner));
    const auto memory = memory_->write(b);
    const auto targets = memory.first(inner);
    if (step == 1) std::ranges::copy(x.first(inner), targets.begin());

    std::vector<float> compliance(mesh.edges());
    std::ranges::transform(mesh.length, compliance.begin(),
                           [](float l) { return compliance_of(l); });
    std::vector<float> corrections(mesh.faces());
    admm_face_step(mesh, x, compliance, step == 1, memory.subspan(inner), corrections);
    admm_edge_step(targets, mean_over_faces(mesh, corrections, -1, [](size_t) { return 1.0F; }),
                   compliance, static_cast<float>(options_.penalty), x.first(inner));
  }

  StreamWindow& levels_;
  LogHeat& heat_;
  const SolveOptions& options_;
  const std::function<void(const FittedBlock&)>& use_;
  Field<float> x_;
  Field<float> memory_;  // The inner edges' targets, and the faces' curl sums.
  StepMailboxes<float> mail_;
};

}  // namespace

void fit_edge_differences(StreamWindow& levels, LogHeat& heat, const SolveOptions& options,
                          const std::function<void(const FittedBlock&)>& use) {
  levels.scheduler.work().begin_stage("admm");
  EdgeFit fit(levels, heat, options, use);
  levels.scheduler.sweep(fit, options.admm_iterations + 1);
}

}  // namespace isofront
