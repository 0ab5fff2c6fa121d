#include "core/solve/admm/admm.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/solve/admm/admm_form.h"
#include "core/solve/constraints/loops.h"

namespace isofront {
namespace {

/// Step 0 starts a block, and step k is its iteration k.
class Admm final : public SweepStage {
 public:
  Admm(const AdmmProblem& problem, const DifferenceSink& sink, const Trailing& trailing)
      : levels_(problem.levels),
        problem_(problem),
        options_(problem.options),
        sink_(sink),
        trailing_(trailing),
        grant_(levels_.scheduler.take(
            problem.has_residuals ? levels_.blocks.count() * sizeof(Squares) : 0, "residuals")),
        form_(options_.formulation == Formulation::kEdge ? edge_form(problem)
                                                         : face_form(problem)) {}

  Convergence run() {
    Convergence reached;
    for (; first_ <= options_.admm_iterations; first_ = last_ + 1) {
      last_ = problem_.loops != nullptr ? first_ : next_check();
      const bool measured = problem_.has_residuals && last_ == next_check();
      squares_.assign(measured ? levels_.blocks.count() : 0, {});
      levels_.scheduler.sweep(*this, last_ - first_ + 1, trailing_.order);
      const double violation = problem_.loops != nullptr ? problem_.loops->update() : 0;
      reached.admm_iterations = last_;
      if (!measured) continue;

      measure(violation, reached);
      const double tolerance = options_.admm_tolerance;
      reached.converged =
          tolerance == 0 || std::max(*reached.primal_residual, *reached.dual_residual) <= tolerance;
      if (tolerance > 0 && reached.converged && last_ < options_.admm_iterations) {
        finishing_ = true;
        levels_.scheduler.sweep(*this, 1, trailing_.order);
        break;
      }
    }
    return reached;
  }

  void step(PieceId b, unsigned step) override {
    const unsigned iteration = first_ + step;
    const bool final = finishing_ || iteration == options_.admm_iterations;
    {
      const auto block = levels_.meshes.read(b);
      if (!finishing_) advance(b, block, iteration);
      if (final) form_->finish(b, block.mesh, sink_);
    }
    if (final) levels_.meshes.drop(b);
  }

  void pause() override {
    if (trailing_.catch_up) trailing_.catch_up();
  }

  void prefetch(PieceId b) override {
    levels_.meshes.prefetch(b);
    form_->prefetch(b);
    if (finishing_ || first_ == 0 || last_ == options_.admm_iterations) {
      problem_.targets.prefetch(b);
    }
  }

 private:
  void advance(PieceId b, const BlockMesh& block, unsigned iteration) {
    if (iteration == 0) return form_->start(b, block);
    const bool measured = iteration == last_ && !squares_.empty();
    form_->iterate(b, block, iteration, measured ? &squares_[b] : nullptr);
  }

  [[nodiscard]] unsigned next_check() const {
    if (options_.admm_tolerance == 0) return options_.admm_iterations;
    const uint64_t next = io::round_up(std::max(first_, 1U), options_.admm_check_interval);
    return static_cast<unsigned>(std::min<uint64_t>(next, options_.admm_iterations));
  }

  /// Sums in the order of the blocks, which no thread changes.
  void measure(double violation, Convergence& reached) const {
    Squares total{.primal = violation};
    for (const Squares& block : squares_) {
      total = {total.primal + block.primal, total.dual + block.dual, total.scale + block.scale};
    }
    const auto relative = [&](double square) {
      return total.scale > 0 ? std::sqrt(std::max(0.0, square) / total.scale) : 0;
    };
    reached.primal_residual = relative(total.primal);
    reached.dual_residual = options_.penalty * relative(total.dual);
  }

  PagedStream& levels_;
  const AdmmProblem& problem_;
  const SolveOptions& options_;
  const DifferenceSink& sink_;
  const Trailing& trailing_;
  io::Grant grant_;
  std::unique_ptr<AdmmForm> form_;
  unsigned first_ = 0;  // The steps of this pass.
  unsigned last_ = 0;
  bool finishing_ = false;        // The pass after an early end only hands out the result.
  std::vector<Squares> squares_;  // By block, if this pass ends in a check.
};

}  // namespace

void Targets::of_edges(PieceId b, const LocalMesh& mesh, std::span<float> x) {
  mean_differences(mesh, of_faces(b, mesh), x);
}

void mean_differences(const LocalMesh& mesh, std::span<const FaceTarget> faces,
                      std::span<float> x) {
  std::vector<std::array<float, 2>> sums(mesh.edges());
  for (size_t f = 0; f < faces.size(); ++f) {
    for (size_t k = 0; k < 3; ++k) {
      auto& [sum, weight] = sums[mesh.sides[k][f]];
      sum += faces[f].weight * faces[f].slopes[k];
      weight += faces[f].weight;
    }
  }
  for (size_t e = 0; e < x.size(); ++e) {
    x[e] = sums[e][1] > 0 ? sums[e][0] / sums[e][1] * mesh.length[e] : 0;
  }
}

size_t admm_task_bytes(const BlockInfo& block) {
  return block.slots() * 16 + size_t{block.edges} * 20 + size_t{block.faces} * 8;
}

uint64_t admm_scratch_per_vertex(const SolveOptions& options) {
  // The state reaches the disk only if the iterations take more than one pass.
  const bool one_pass =
      !options.cycle_constraints && !options.source_constraints && options.admm_tolerance == 0;
  if (one_pass) return 0;
  return options.formulation == Formulation::kFace ? 112 : 64;
}

Convergence fit_by_admm(PagedStream& levels, Targets& targets, Loops* loops,
                        const SolveOptions& options, const DifferenceSink& sink,
                        const Trailing& trailing) {
  Workspace& work = levels.scheduler.work();
  work.begin_stage("admm", levels.blocks.count() * (uint64_t{options.admm_iterations} + 1));
  // The default preset measures only on request: with its one iteration that would double the cost.
  const bool has_residuals = options.admm_iterations > 0 &&
                             (options.admm_tolerance > 0 || options.preset == Preset::kPaper);
  const AdmmProblem problem{levels, targets, loops != nullptr && loops->any() ? loops : nullptr,
                            options, has_residuals};
  Convergence reached = Admm(problem, sink, trailing).run();
  if (loops != nullptr) {
    reached.cycle_constraints = loops->cycles();
    reached.source_constraints = loops->source_paths();
  }
  if (!reached.converged) {
    work.warn(fmt::format(
        "ADMM did not converge: its primal residual is {:.3g} and its dual residual {:.3g}, for a "
        "tolerance of {:g}; raise --admm-iterations above {}",
        *reached.primal_residual, *reached.dual_residual, options.admm_tolerance,
        reached.admm_iterations));
  }
  return reached;
}

}  // namespace isofront
