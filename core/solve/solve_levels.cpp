#include "core/solve/solve_levels.h"

#include <fmt/core.h>

namespace isofront {
namespace {

void require_range(const char* name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw UsageError(
      fmt::format("{} must be between {:g} and {:g}, not {:g}", name, least, most, value));
}

}  // namespace

void check_options(const SolveOptions& options) {
  // Beyond 100 the tolerance that the heat needs is lost in the rounding of floats.
  require_range("the smoothing", options.smoothing, 0.01, 100);
  require_range("the penalty", options.penalty, 1e-6, 1e12);
  require_range("the number of ADMM iterations", options.admm_iterations, 0, 1e6);
}

size_t least_solve_budget(const LevelStream& stream) {
  return Scheduler::least_budget(stream.count(), stream.task_bytes());
}

Convergence solve_levels(StreamWindow& levels, const SolveOptions& options,
                         const DistanceSink& distances, const LabelSink& labels) {
  LogHeat heat = diffuse_heat(levels, options.smoothing);
  if (labels) spread_labels(levels, heat, labels);
  Rises rises(levels);
  fit_edge_differences(levels, heat, options, [&](const FittedBlock& block) { rises.add(block); });
  integrate_upwind(levels, heat, rises, distances);
  return {.admm_iterations = options.admm_iterations};
}

}  // namespace isofront
