#include "core/solve/solve_levels.h"

#include "core/solve/admm/heat_targets.h"
#include "core/solve/constraints/loops.h"
#include "core/solve/heat/gauss_seidel.h"
#include "core/solve/integrate/tree_integral.h"
#include "core/stream/stretched.h"

namespace isofront {
namespace {

/// Scratch disk for the fields that pass between the default stages, and for the results.
constexpr uint64_t kDefaultScratchPerVertex = 16;

bool has_constraints(const SolveOptions& options) {
  return options.cycle_constraints || options.source_constraints;
}

Convergence solve_by_default(PagedStream& levels, const SolveOptions& options,
                             const DistanceSink& distances, const LabelSink& labels,
                             const PatchSink& by_patch) {
  std::unique_ptr<Loops> loops;
  if (has_constraints(options))
    loops = std::make_unique<Loops>(levels, *grow_tree(levels), options);
  LogHeat heat = diffuse_heat(levels, options.smoothing);
  if (labels) spread_labels(levels, heat, labels);
  UpwindIntegral integral(levels, distances);
  const Convergence reached = fit_edge_differences(
      levels, heat, options, [&](const FittedBlock& block) { integral.add(block); }, loops.get(),
      [&] { integral.catch_up(); });
  loops.reset();
  integral.finish(by_patch);
  return reached;
}

Convergence solve_as_printed(PagedStream& levels, const SolveOptions& options,
                             const DistanceSink& distances) {
  const Field<TreeNode> tree = grow_tree(levels);
  std::unique_ptr<Loops> loops;
  if (has_constraints(options)) loops = std::make_unique<Loops>(levels, *tree, options);
  const SweptHeat heat = gauss_seidel_heat(levels, options);
  HeatTargets targets(*heat.u);
  TreeIntegral integral(levels, *tree);
  Convergence reached = fit_by_admm(levels, targets, loops.get(), options,
                                    std::bind_front(&TreeIntegral::add, &integral));
  integral.integrate(distances);

  reached.heat_sweeps = heat.sweeps;
  reached.heat_residual = heat.residual;
  reached.converged = reached.converged && heat.converged;
  return reached;
}

}  // namespace

size_t solve_task_bytes(const LevelStream& stream) {
  return stream.task_bytes([](const BlockInfo& block) {
    return std::max({fan_bytes(block.slots(), block.fan_rows) + block.slots() * 16,
                     admm_task_bytes(block),
                     UpwindIntegral::task_bytes(block) + block.slots() * 32});
  });
}

size_t least_solve_budget(const LevelStream& stream) {
  return Scheduler::least_budget(stream.count(), solve_task_bytes(stream));
}

uint64_t solve_scratch_per_vertex(const SolveOptions& options) {
  const uint64_t admm = admm_scratch_per_vertex(options);
  const uint64_t common =
      kDefaultScratchPerVertex + (has_constraints(options) ? Loops::kScratchPerVertex : 0);
  if (options.preset == Preset::kDefault) return common + admm;
  return common + kTreeScratchPerVertex + SweptHeat::kScratchPerVertex +
         TreeIntegral::kScratchPerVertex + std::max(SweptHeat::kRowScratchPerVertex, admm);
}

Convergence solve_levels(PagedStream& levels, const SolveOptions& options,
                         const DistanceSink& distances, const LabelSink& labels,
                         const PatchSink& by_patch) {
  if (options.preset == Preset::kDefault)
    return solve_by_default(levels, options, distances, labels, by_patch);
  if (labels) {
    // The paper has no labels, and its tree does not lead to the nearest source.
    LogHeat heat = diffuse_heat(levels, options.smoothing);
    spread_labels(levels, heat, labels);
  }
  return solve_as_printed(levels, options, distances);
}

}  // namespace isofront
