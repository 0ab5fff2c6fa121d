#include "isofront/isofront.h"

#include "core/api/choose_method.h"
#include "core/api/file_commands.h"
#include "core/api/pipeline.h"
#include "core/api/results.h"
#include "core/surface/surface.h"
#include "io/system/staging.h"

namespace isofront {
namespace {

Report with_stages(Report report, Workspace& work) {
  report.stages = work.finish_stages();
  return report;
}

Report report_on(const CacheFiles& cache) {
  return {cache.store->info(), describe(cache, *cache.stream)};
}

CacheFiles temporary_cache(const MeshInput& mesh, const Sources& sources,
                           const PreprocessOptions& options, const SolveOptions& solve_options,
                           Workspace& work) {
  return make_cache(mesh, sources, options, temporary_files(work), work.scratch().directory, work,
                    &solve_options);
}

Report write_cache(const MeshInput& mesh, const io::Path& cache, const Sources& sources,
                   const PreprocessOptions& options, const Resources& resources) {
  CacheFiles::check_replaceable(cache);
  io::StagedDirectory staged(cache);
  Workspace work(resources, staged.parent(), {}, source_list_bytes(sources));
  const auto create = [&](const char* name) { return io::BlockWriter(staged.create(name)); };
  Report report = report_on(make_cache(mesh, sources, options, create, staged.parent(), work));
  CacheFiles::check_replaceable(cache);  // Somebody may have put files there meanwhile.
  staged.commit();
  return with_stages(std::move(report), work);
}

}  // namespace

Distances distance(const MeshView& mesh, const Sources& sources,
                   const PreprocessOptions& preprocess_options, const SolveOptions& solve_options,
                   const Resources& resources) {
  check_query(sources, solve_options);
  if (!solve_options.label_file.empty() || solve_options.layout != Layout::kDense) {
    throw UsageError("distances in memory take no label file and no layout");
  }
  Workspace work(resources, io::temporary_directory(), {}, source_list_bytes(sources));
  const CacheFiles cache = temporary_cache(mesh, sources, preprocess_options, solve_options, work);
  Distances result;
  result.values.reserve(cache.store->vertices());
  if (solve_options.labels) result.labels.reserve(cache.store->vertices());
  const auto keep = [&](std::span<const float> values, std::span<const int32_t> labels) {
    result.values.insert(result.values.end(), values.begin(), values.end());
    result.labels.insert(result.labels.end(), labels.begin(), labels.end());
  };
  result.report =
      with_stages(solve_cache(cache, or_first_vertex(sources), solve_options, work, keep), work);
  return result;
}

Report preprocess(const io::Path& mesh, const io::Path& cache, const Sources& sources,
                  const PreprocessOptions& options, const Resources& resources) {
  return write_cache(mesh, cache, sources, options, resources);
}

Report preprocess(const MeshView& mesh, const io::Path& cache, const Sources& sources,
                  const PreprocessOptions& options, const Resources& resources) {
  return write_cache(mesh, cache, sources, options, resources);
}

Report solve(const io::Path& cache, const io::Path& output, const Sources& sources,
             const SolveOptions& options, const Resources& resources) {
  check_query(sources, options);
  ResultFiles::check(output, options);
  const CacheFiles opened = CacheFiles::open(cache);
  const size_t least = options.cost.empty() ? opened.least_budget(sources)
                                            : CostedSurface::least_budget(opened, sources);
  const size_t margin = opened.enough_budget(sources, Method::kHeat) - opened.least_budget(sources);
  Workspace::require_memory(resources.memory,
                            Workspace::memory_for(least, opened.list_bytes(sources)),
                            Workspace::memory_for(least + margin, opened.list_bytes(sources)));
  Workspace work(resources, io::directory_of(output), {}, opened.list_bytes(sources));
  return with_stages(solve_cache(opened, output, sources, options, work), work);
}

Report run(const io::Path& mesh, const io::Path& output, const Sources& sources,
           const PreprocessOptions& preprocess_options, const SolveOptions& solve_options,
           const Resources& resources) {
  check_query(sources, solve_options);
  ResultFiles::check(output, solve_options);
  ResultFiles::check_input(mesh, output, solve_options);
  Workspace work(resources, io::directory_of(output), {}, source_list_bytes(sources));
  const CacheFiles cache = temporary_cache(mesh, sources, preprocess_options, solve_options, work);
  return with_stages(solve_cache(cache, output, or_first_vertex(sources), solve_options, work),
                     work);
}

Report inspect_mesh(const io::Path& mesh, std::optional<double> weld, const Resources& resources) {
  return inspect_mesh_with(mesh, {.weld = weld}, resources);
}

Report inspect_mesh_with(const io::Path& mesh, const PreprocessOptions& options,
                         const Resources& resources) {
  Workspace work(resources, ".");
  Report report;
  const auto store =
      store_mesh(mesh, {}, options, temporary_files(work), work.scratch().directory, work);
  const io::Grant tables = work.budget().take(store->table_bytes(), "patch tables");
  report.mesh = store->info();
  report_roughness(measure_roughness(store->patches(), work), report.mesh);
  warn_of_cracks(report.mesh, resources);
  return with_stages(report, work);
}

Report inspect_cache(const io::Path& cache) { return report_on(CacheFiles::open(cache)); }

Report inspect_cache(const io::Path& cache, const Resources& resources) {
  const CacheFiles opened = CacheFiles::open(cache);
  const uint64_t for_lists = Workspace::memory_for(0, opened.list_bytes({}));
  if (for_lists > Workspace::kLeastMemory) Workspace::require_memory(resources.memory, for_lists);
  Report report = report_on(opened);
  warn_of_cracks(report.mesh, resources);
  if (resources.memory < report.cache.least_memory) return report;
  Workspace work(resources, io::temporary_directory(), {}, opened.list_bytes({}));
  const io::Grant tables = work.budget().take(opened.table_bytes(), "tables");
  report.mesh = measure_quality(*opened.store, work);
  report_roughness(measure_roughness(opened.store->patches(), work), report.mesh);
  return with_stages(std::move(report), work);
}

Report verify(const io::Path& cache, const Resources& resources) {
  const CacheFiles opened = CacheFiles::open(cache);
  Workspace::require_memory(resources.memory, opened.least_memory({}));
  Workspace work(resources, cache, {}, opened.list_bytes({}));
  work.begin_stage("verify");
  opened.verify(work);
  return with_stages(report_on(opened), work);
}

}  // namespace isofront
