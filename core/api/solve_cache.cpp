// The second half of the pipeline: from a cache and a query to results in the file's order.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/api/choose_method.h"
#include "core/api/pipeline.h"
#include "core/api/results.h"
#include "core/api/separate_twins.h"
#include "core/api/settings.h"
#include "core/solve/integrate/file_edge_limit.h"
#include "core/solve/solve_levels.h"
#include "core/stream/build_stream.h"

namespace isofront {
namespace {

/// Along edges, a path across a square grid is up to √2 times as long as the straight one.
constexpr double kEdgeDetour = 1.42;
/// Finding a ball and cutting its stream cost about three solves of it.
constexpr double kMostBallShare = 0.25;

/// Whether a `reach` holds so much of the cache's own stream that solving all of that is quicker.
bool fills_stream(const LevelStream& stream, double reach) {
  double all = 0;
  double within = 0;
  for (size_t b = 0; b < stream.count(); ++b) {
    all += stream[b].owned;
    const double nearest = stream[b].first_level * double{stream[b].mean_length};
    if (nearest <= reach) within += stream[b].owned;
  }
  return within > kMostBallShare * all;
}

FileOrder::Labels labels_for(const Sources& sources, const SolveOptions& options) {
  if (!options.labels) return FileOrder::Labels::kNone;
  const size_t count = sources.vertices.size() + sources.points.size() + (sources.boundary ? 1 : 0);
  return count == 1 ? FileOrder::Labels::kAllZero : FileOrder::Labels::kAdded;
}

void tally(std::span<const float> distances, Report& report) {
  uint64_t unreached = 0;
  float largest = 0;
#pragma omp simd reduction(+ : unreached) reduction(max : largest)
  for (size_t i = 0; i < distances.size(); ++i) {  // NOLINT(modernize-loop-convert): GCC's simd.
    const bool finite = distances[i] <= std::numeric_limits<float>::max();
    const float value = finite ? distances[i] : 0;
    unreached += finite ? 0 : 1;
    largest = value > largest ? value : largest;
  }
  report.unreached += unreached;
  report.largest_distance = std::max<double>(report.largest_distance, largest);
}

void write_in_order(FileOrder& order, Report& report, Workspace& work, const ResultSink& write) {
  work.begin_stage("write", report.mesh.vertices);
  order.finish([&](std::span<const float> distances, std::span<const int32_t> names) {
    tally(distances, report);
    write(distances, names);
  });
}

void warn_of_unreached(const Report& report, const MeshStore& store, const Workspace& work) {
  const uint64_t expected = store.metadata().masked != 0 ? report.mesh.unused_vertices : 0;
  if (report.unreached <= expected) return;
  if (const auto& raster = report.mesh.raster) {
    if (report.unreached <= std::max(raster->empty_cells, report.mesh.unused_vertices)) return;
    return work.warn(fmt::format(
        "{} cells with data are at infinity: gaps in the terrain part them from every source",
        report.unreached - report.mesh.unused_vertices));
  }
  const bool only_unused = report.unreached == report.mesh.unused_vertices;
  work.warn(fmt::format("{} of the {} vertices are at infinity: {}", report.unreached,
                        report.mesh.vertices,
                        only_unused ? "no face uses them"
                                    : "no source is connected to them; if the mesh has doubled "
                                      "seams, --weld joins them"));
}

/// Empty if the stream is of a ball that proves too small for the radius.
std::optional<Report> solve_stream(const CacheFiles& cache, const LevelStream& stream,
                                   const SolveOptions& options, const Costs* costs, Workspace& work,
                                   const ResultSink& write) {
  const MeshStore& store = *cache.store;
  const FileOrder::Labels labels = labels_for(stream.sources(), options);
  Report report{store.info(), describe(cache, stream)};
  report.method = Method::kHeat;
  FileOrder order(store, options.max_distance, labels, work);
  if (costs != nullptr) order.scale_by(costs->unit());
  const auto add = [&](auto ids, auto values) { order.add(ids, values); };
  std::optional<FileEdgeLimit> limit;
  if (options.preset == Preset::kDefault && FileEdgeLimit::is_for(store))
    limit.emplace(store, costs, work);
  {
    const Seeds seeds(store, stream.sources(), stream.point_seeds(), work.budget());
    PagedStream levels(stream, seeds, solve_task_bytes(stream), work);
    report.convergence =
        solve_levels(levels, options, add, labels == FileOrder::Labels::kAdded ? add : LabelSink(),
                     limit ? std::bind_front(&FileEdgeLimit::add, &*limit) : PatchSink());
  }
  if (order.cut_short()) return std::nullopt;
  if (limit) limit->enforce(add);
  limit.reset();

  write_in_order(order, report, work, write);
  return report;
}

/// A temporary cache has cost its preprocessing already, so it is not refused for what its stream
/// might need at worst. That is checked once the stream is cut.
size_t least_heat_budget(const CacheFiles& cache, const Sources& sources) {
  if (cache.stream) return cache.least_budget(sources);
  return cache.table_bytes() + least_stream_budget(*cache.store, sources);
}

Report solve_by_heat(const CacheFiles& cache, const Sources& sources, const SolveOptions& options,
                     const Costs* costs, Workspace& work, const ResultSink& write) {
  const MeshStore& store = *cache.store;
  work.forecast_budget(cache.enough_budget(sources, Method::kHeat));
  work.require_budget(least_heat_budget(cache, sources));
  const io::Grant tables = work.budget().take(cache.table_bytes(), "tables");
  const uint64_t scratch = solve_scratch_per_vertex(options);
  double reach = kEdgeDetour * options.max_distance / (costs != nullptr ? costs->unit() : 1);

  if (costs == nullptr && cache.has_stream_for(sources) && cache.stream->has_blocks() &&
      fills_stream(*cache.stream, reach / store.summary().unit)) {
    io::require_disk(work.scratch().directory, store.vertices() * scratch, "the solve");
    return solve_stream(cache, *cache.stream, options, costs, work, write).value();
  }
  if (std::isinf(reach)) {
    io::require_disk(work.scratch().directory, store.vertices() * (scratch + kStreamDiskPerVertex),
                     "the solve");
  }
  for (;; reach *= 2) {
    const auto stream = build_stream(store, sources.empty() ? cache.stream->sources() : sources,
                                     temporary_files(work)(kStreamName),
                                     store.summary().compressed != 0, work, reach, costs);
    work.require_budget(cache.table_bytes() + stream->table_bytes() + least_solve_budget(*stream) +
                        FileOrder::least_budget(store.vertices()) +
                        Seeds::least_budget(stream->sources()));
    const io::Grant stream_tables = work.budget().take(stream->table_bytes(), "block tables");
    if (auto report = solve_stream(cache, *stream, options, costs, work, write))
      return std::move(*report);
    reach = std::max(reach, store.summary().unit);
  }
}

Report solve_by_wavefront(const CacheFiles& cache, const Sources& given,
                          const SolveOptions& options, Workspace& work, const ResultSink& write) {
  const Sources& sources = given.empty() ? cache.stream->sources() : given;
  const uint64_t vertices = cache.store->vertices();
  work.require_budget(cache.table_bytes() + FileOrder::least_budget(vertices) +
                      least_wavefront_budget(*cache.store, sources));
  const io::Grant tables = work.budget().take(cache.table_bytes(), "tables");
  const std::unique_ptr<MeshStore> rebuilt = separate_twins(*cache.store, work);
  const io::Grant more_tables = work.budget().take(rebuilt ? rebuilt->table_bytes() : 0, "tables");
  const MeshStore& store = rebuilt ? *rebuilt : *cache.store;
  if (std::isinf(options.max_distance)) {
    io::require_disk(work.scratch().directory, vertices * kWavefrontScratchPerVertex, "the solve");
  }

  Report report{store.info(), describe(cache, sources)};
  report_wavefront(options, report);
  const FileOrder::Labels wanted = labels_for(sources, options);
  FileOrder order(store, options.max_distance, wanted, work);
  solve_wavefront(store, sources, limits_for(store, options), work,
                  [&](auto ids, auto distances, auto labels) {
                    order.add(ids, distances);
                    if (wanted == FileOrder::Labels::kAdded) order.add(ids, labels);
                  });
  write_in_order(order, report, work, write);
  return report;
}

}  // namespace

void check_query(const Sources& sources, const SolveOptions& options) {
  check_options(options);
  check_sources({.points = sources.points}, 0);
}

Report solve_with_cost(const CacheFiles& cache, const CostedSurface& surface,
                       const SolveOptions& options, Workspace& work, const ResultSink& write) {
  const auto relabel = [&](std::span<const float> values, std::span<const int32_t> labels) {
    constexpr size_t kRun = 4096;
    std::array<int32_t, kRun> given{};
    if (labels.empty()) return write(values, labels);
    for (size_t first = 0; first < values.size(); first += kRun) {
      const size_t count = std::min(kRun, values.size() - first);
      std::ranges::transform(labels.subspan(first, count), given.begin(),
                             [&](int32_t label) { return surface.given_label(label); });
      write(values.subspan(first, count), std::span(given).first(count));
    }
  };
  Report report =
      solve_by_heat(surface.cache(), surface.sources(), options, &surface.costs(), work, relabel);
  report.mesh = cache.store->info();
  report.cache.sources = surface.given_sources();
  if (std::isfinite(options.max_distance)) return report;
  const uint64_t barriers = surface.list().barriers();
  if (barriers == 0) {
    warn_of_unreached(report, *cache.store, work);
  } else if (report.unreached > barriers + report.mesh.unused_vertices) {
    work.warn(fmt::format(
        "{} of the {} vertices are at infinity: {} are barriers, and no source reaches the others",
        report.unreached, report.mesh.vertices, barriers));
  }
  return report;
}

Report solve_cache(const CacheFiles& cache, const Sources& sources, const SolveOptions& options,
                   Workspace& work, const ResultSink& write) {
  check_sources(sources, cache.store->vertices(), cache.store->metadata());
  const auto [method, roughness] = choose_method(cache, options, work);
  Report report;
  if (!options.cost.empty()) {
    work.require_budget(least_heat_budget(cache, sources));
    report = solve_with_cost(cache, {cache, sources, options.cost, work}, options, work, write);
  } else {
    report = method == Method::kHeat ? solve_by_heat(cache, sources, options, nullptr, work, write)
                                     : solve_by_wavefront(cache, sources, options, work, write);
    if (std::isinf(options.max_distance)) warn_of_unreached(report, *cache.store, work);
  }
  if (roughness) report_roughness(*roughness, report.mesh);
  if (method == Method::kHeat) report_heat(roughness.value(), options, report, work);
  return report;
}

Report solve_cache(const CacheFiles& cache, const io::Path& output, const Sources& sources,
                   const SolveOptions& options, Workspace& work) {
  ResultFiles::require_room(*cache.store, output, options, work);
  SolveOptions for_files = options;
  for_files.labels = ResultFiles::need_labels(output, options);
  std::optional<ResultFiles> files;  // They take their memory once the solver has given it back.
  Report report = solve_cache(cache, sources, for_files, work, [&](auto distances, auto labels) {
    if (!files) files.emplace(*cache.store, output, options, work);
    files->append(distances, labels);
  });
  const io::Grant tables = work.budget().take(cache.table_bytes(), "tables");
  files.value().commit();
  return report;
}

}  // namespace isofront
