#include "core/isofront.h"

#include "core/pipeline.h"
#include "core/solve/solve_levels.h"
#include "io/staging.h"
#include "io/write_distances.h"

namespace isofront {
namespace {

Report with_stages(Report report, Workspace& work) {
  report.stages = work.finish_stages();
  return report;
}

Report report_on(const Cache& cache) {
  return {cache.store->info(), describe(cache, *cache.stream), 0, 0, {}};
}

}  // namespace

Report preprocess(const io::Path& mesh, const io::Path& cache, const Sources& sources,
                  const PreprocessOptions& options, const Resources& resources) {
  Cache::check_replaceable(cache);
  io::StagedDirectory staged(cache);
  Workspace work(resources, staged.parent());
  const auto create = [&](const char* name) { return io::BlockWriter(staged.create(name), true); };
  const Report report =
      report_on(make_cache(mesh, sources, options, create, staged.parent(), work));
  Cache::check_replaceable(cache);  // Somebody may have put files there meanwhile.
  staged.commit();
  return with_stages(report, work);
}

Report solve(const io::Path& cache, const io::Path& output, const Sources& sources,
             const SolveOptions& options, const Resources& resources) {
  check_options(options);
  io::check_distance_path(output);
  const Cache opened = Cache::open(cache);
  Workspace::require_memory(resources.memory, opened.least_memory(sources));
  Workspace work(resources, io::directory_of(output));
  return with_stages(solve_cache(opened, output, sources, options, work), work);
}

Report run(const io::Path& mesh, const io::Path& output, const Sources& sources,
           const PreprocessOptions& preprocess_options, const SolveOptions& solve_options,
           const Resources& resources) {
  check_options(solve_options);
  io::check_distance_path(output);
  Workspace work(resources, io::directory_of(output));
  const Cache cache = make_cache(mesh, sources, preprocess_options, temporary_files(work),
                                 work.scratch().directory, work);
  return with_stages(solve_cache(cache, output, {}, solve_options, work), work);
}

Report inspect_mesh(const io::Path& mesh, std::optional<double> weld, const Resources& resources) {
  Workspace work(resources, ".");
  const PreprocessOptions as_it_is{.weld = weld, .delaunay = false};
  Report report;
  report.mesh =
      store_mesh(mesh, {}, as_it_is, temporary_files(work), work.scratch().directory, work)->info();
  return with_stages(report, work);
}

Report inspect_cache(const io::Path& cache) { return report_on(Cache::open(cache)); }

Report verify(const io::Path& cache, const Resources& resources) {
  const Cache opened = Cache::open(cache);
  Workspace::require_memory(resources.memory, opened.least_memory({}));
  Workspace work(resources, cache);
  work.begin_stage("verify");
  opened.verify(work);
  return with_stages(report_on(opened), work);
}

}  // namespace isofront
