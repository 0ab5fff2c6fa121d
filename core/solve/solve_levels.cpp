#include "core/solve/solve_levels.h"

#include <fmt/core.h>

#include "core/solve/file_order.h"
#include "core/solve/integrate.h"

namespace isofront {
namespace {

void require_range(const char* name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw UsageError(
      fmt::format("{} must be between {:g} and {:g}, not {:g}", name, least, most, value));
}

void find_distances(StreamWindow levels, const SolveOptions& options, const DistanceSink& sink) {
  LogHeat heat = diffuse_heat(levels, options.smoothing);
  Rises rises(levels);
  fit_edge_differences(levels, heat, options, [&](const FittedBlock& block) { rises.add(block); });
  integrate_upwind(levels, heat, rises, sink);
}

}  // namespace

void check_options(const SolveOptions& options) {
  // Beyond 100 the tolerance that the heat needs is lost in the rounding of floats.
  require_range("the smoothing", options.smoothing, 0.01, 100);
  require_range("the penalty", options.penalty, 1e-6, 1e12);
  require_range("the number of ADMM iterations", options.admm_iterations, 0, 1e6);
}

size_t least_solve_budget(const MeshStore& store, const LevelStream& stream) {
  return stream.table_bytes() + FileOrder::least_budget(store.vertices()) +
         Scheduler::least_budget(stream.count(), stream.task_bytes());
}

void solve_levels(const MeshStore& store, const LevelStream& stream, const SolveOptions& options,
                  Workspace& work, const std::function<void(std::span<const float>)>& write) {
  const io::Grant tables = work.budget().take(stream.table_bytes(), "block tables");
  FileOrder order(store, work);
  find_distances({stream, work}, options,
                 [&](auto ids, auto distances) { order.add(ids, distances); });
  work.begin_stage("write");
  order.finish(write);
}

}  // namespace isofront
