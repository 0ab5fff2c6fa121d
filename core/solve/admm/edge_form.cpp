// The edge-based ADMM (Tao et al., section 4), in the reduced form of kernels/edge_kernels.h.
#include <algorithm>

#include "core/kernels/edge_kernels.h"
#include "core/solve/admm/admm_form.h"
#include "core/solve/admm/edge_means.h"
#include "core/solve/constraints/loops.h"

namespace isofront {
namespace {

/// One block's page. It ends after the last part that the solve needs, and the rest are empty.
struct EdgeState {
  static size_t size(const BlockInfo& info, const AdmmProblem& problem) {
    const size_t with_curls = info.edges + 2 * size_t{info.faces};
    if (problem.has_residuals) return with_curls + info.inner_edges + info.faces;
    return problem.options.admm_iterations > 1 ? with_curls : info.edges;
  }

  EdgeState(const BlockInfo& info, std::span<float> page) {
    const auto take = [&](size_t count) {
      count = std::min(count, page.size());
      return std::exchange(page, page.subspan(count)).first(count);
    };
    offsets = take(info.edges);
    curls = {take(info.faces), take(info.faces)};
    last_changes = take(info.inner_edges);
    last_corrections = take(info.faces);
  }

  std::span<float> offsets;  // x less its target.
  FaceCurls curls;
  // The primal residual is the change of λ/µ, and needs these two of the iteration before.
  std::span<float> last_changes;
  std::span<float> last_corrections;
};

class EdgeForm final : public AdmmForm {
 public:
  explicit EdgeForm(const AdmmProblem& problem)
      : problem_(problem),
        levels_(problem.levels),
        targets_(levels_.field<float>([](const BlockInfo& block) { return block.edges; })),
        states_(levels_.field<float>(
            [&problem](const BlockInfo& block) { return EdgeState::size(block, problem); })),
        mail_(levels_.scheduler, kEdges) {}

  void start(PieceId b, const BlockMesh& block) override {
    const auto targets = targets_->write(b);
    problem_.targets.of_edges(b, block.mesh, targets);
    if (problem_.options.admm_iterations == 0) return;
    mail_.of(0).send(b, block.exports, targets);
    tally_loops(b, block.mesh, {});
  }

  void iterate(PieceId b, const BlockMesh& block, unsigned iteration, Squares* squares) override {
    const BlockInfo& info = levels_.blocks[b];
    const LocalMesh& mesh = block.mesh;
    const auto page = states_->write(b);
    const EdgeState state(info, page);

    std::vector<float> compliance(mesh.edges());
    std::ranges::transform(mesh.length, compliance.begin(),
                           [this](float length) { return compliance_of(length); });
    std::vector<float> corrections(mesh.faces());
    const auto step_faces = [&](std::span<float> x) {
      mail_.of(iteration - 1).receive(b, x.subspan(info.inner_edges));
      admm_face_step(mesh, x, compliance, iteration == 1, state.curls, corrections);
    };
    if (iteration == 1) {
      step_faces(targets_->write(b));
    } else {
      step_faces(state.offsets);
    }

    const auto offsets = state.offsets.first(info.inner_edges);
    std::vector<float> changes;
    if (problem_.has_residuals) changes.assign(offsets.begin(), offsets.end());
    step_edges(b, mesh, corrections, compliance, offsets);
    if (problem_.has_residuals) {
      std::ranges::transform(offsets, changes, changes.begin(), std::minus());
      if (squares != nullptr) *squares = measure(info, mesh, state, changes, corrections);
      std::ranges::copy(changes, state.last_changes.begin());
      std::ranges::copy(corrections, state.last_corrections.begin());
    }
    if (iteration < problem_.options.admm_iterations) {
      mail_.of(iteration).send(b, block.exports, state.offsets);
    }
    tally_loops(b, mesh, offsets);
  }

  void finish(PieceId b, const LocalMesh& mesh, const DifferenceSink& sink) override {
    {
      const auto page = targets_->write(b);
      const auto x = page.first(levels_.blocks[b].inner_edges);
      if (states_->exists(b)) std::ranges::transform(x, states_->read(b), x.begin(), std::plus());
      states_->release(b);
      sink(b, mesh, x);
    }
    targets_->release(b);
  }

  void prefetch(PieceId b) override {
    targets_->prefetch(b);
    states_->prefetch(b);
  }

 private:
  /// 1 / an edge's weight in the objective. The default preset weights edges so as to compare
  /// slopes: with the paper's equal weights, short edges take up the errors of long ones.
  [[nodiscard]] float compliance_of(float length) const { return weighted_ ? length * length : 1; }

  /// A loop counts as one more face of each of its edges, without a target.
  void step_edges(PieceId b, const LocalMesh& mesh, std::span<const float> corrections,
                  std::span<const float> compliance, std::span<float> offsets) const {
    const double penalty = problem_.options.penalty;
    const auto means = mean_over_faces(mesh, corrections, -1, [](size_t) { return 1.0F; });
    std::vector<std::pair<uint32_t, double>> pulled;
    if (problem_.loops != nullptr && problem_.loops->touches(b)) {
      const std::vector<uint32_t> faces = faces_per_edge(mesh);
      for (const auto& [e, loops, correction] : problem_.loops->pulls(b)) {
        const double n = faces[e];
        const double sum = (n + loops) * offsets[e] - compliance[e] * (n * means[e] + correction);
        pulled.emplace_back(e, sum / (n + loops + n / penalty));
      }
    }
    admm_edge_step(means, compliance, static_cast<float>(penalty), offsets);
    for (const auto& [e, offset] : pulled) offsets[e] = static_cast<float>(offset);
  }

  void tally_loops(PieceId b, const LocalMesh& mesh, std::span<const float> offsets) {
    if (problem_.loops == nullptr || !problem_.loops->touches(b)) return;
    const auto targets = targets_->read(b);
    problem_.loops->tally(b, [&](uint32_t e) {
      return Loops::Sample{targets[e] + (offsets.empty() ? 0.0 : offsets[e]),
                           compliance_of(mesh.length[e])};
    });
  }

  /// |W − RX|² and |R·δX|² beside |R·lengths|². An edge counts in the block of its first end.
  [[nodiscard]] Squares measure(const BlockInfo& info, const LocalMesh& mesh,
                                const EdgeState& state, std::span<const float> changes,
                                std::span<const float> corrections) const {
    Squares squares;
    for (size_t k = 0; k < 3; ++k) {
      const double sign = k == 2 ? -1 : 1;
      for (size_t f = 0; f < mesh.faces(); ++f) {
        const uint32_t e = mesh.sides[k][f];
        if (mesh.from[e] >= info.owned) continue;
        const double length = mesh.length[e];
        const double compliance = compliance_of(mesh.length[e]);
        const double change = changes[e];
        const double gap = change - state.last_changes[e] +
                           sign * compliance * (corrections[f] - state.last_corrections[f]);
        squares.primal += gap * gap / compliance;
        squares.dual += change * change / compliance;
        squares.scale += length * length / compliance;
      }
    }
    return squares;
  }

  const AdmmProblem& problem_;
  PagedStream& levels_;
  bool weighted_ = problem_.options.preset == Preset::kDefault;
  Field<float> targets_;
  Field<float> states_;
  StepMailboxes<float> mail_;  // The targets, and then the offsets.
};

}  // namespace

std::unique_ptr<AdmmForm> edge_form(const AdmmProblem& problem) {
  return std::make_unique<EdgeForm>(problem);
}

}  // namespace isofront
