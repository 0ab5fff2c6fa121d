// The public `Cache`.
#include <cmath>

#include "core/api/session.h"

namespace isofront {
namespace {

/// By the solvers that page, on all threads.
Report solve_whole(Session& session, const Sources& sources, const SolveOptions& options,
                   const ResultSink& write) {
  session.drop_searches();
  const CacheFiles& files = session.files();
  Workspace work(session.work().resources(), {}, session.work().granularity(),
                 files.list_bytes(sources));
  Report report = solve_cache(files, sources, options, work, write);
  report.stages = work.finish_stages();
  return report;
}

}  // namespace

Cache::Cache(const io::Path& directory) : session_(std::make_unique<Session>(directory)) {}
Cache::Cache(Cache&&) noexcept = default;
Cache& Cache::operator=(Cache&&) noexcept = default;
Cache::~Cache() = default;

Report Cache::info() const { return session_->info(); }

void Cache::release() { session_->release(); }

Distances Cache::solve(const Sources& sources, const SolveOptions& options,
                       const Resources& resources) {
  check_batch_options(options, true);
  return session_->run(resources, io::temporary_directory(), [&] {
    const uint64_t vertices = session_->info().mesh.vertices;
    Distances result;
    if (auto near = solve_nearby(*session_, sources, options)) {
      result.values.assign(vertices, std::numeric_limits<float>::infinity());
      result.labels.assign(options.labels ? vertices : 0, -1);
      for (size_t i = 0; i < near->vertices.size(); ++i) {
        result.values[near->vertices[i]] = near->values[i];
        if (options.labels) result.labels[near->vertices[i]] = near->labels[i];
      }
      result.report = std::move(near->report);
      return result;
    }
    result.values.reserve(vertices);
    result.labels.reserve(options.labels ? vertices : 0);
    result.report = solve_whole(*session_, sources, options, [&](auto values, auto labels) {
      result.values.insert(result.values.end(), values.begin(), values.end());
      result.labels.insert(result.labels.end(), labels.begin(), labels.end());
    });
    return result;
  });
}

SparseDistances Cache::solve_sparse(const Sources& sources, const SolveOptions& options,
                                    const Resources& resources) {
  check_batch_options(options, true);
  return session_->run(resources, io::temporary_directory(), [&] {
    if (auto near = solve_nearby(*session_, sources, options)) return std::move(*near);
    SparseDistances result;
    uint32_t vertex = 0;
    result.report = solve_whole(*session_, sources, options, [&](auto values, auto labels) {
      for (size_t i = 0; i < values.size(); ++i, ++vertex) {
        if (std::isinf(values[i])) continue;
        result.vertices.push_back(vertex);
        result.values.push_back(values[i]);
        if (options.labels) result.labels.push_back(labels[i]);
      }
    });
    return result;
  });
}

Report Cache::matrix(const io::Path& output, const Sources& sources,
                     std::span<const uint64_t> targets, const SolveOptions& options,
                     const Resources& resources) {
  return write_matrix(*session_, output, sources, targets, options, resources);
}

Distances Cache::pairs(std::span<const std::array<uint64_t, 2>> pairs, const SolveOptions& options,
                       const Resources& resources) {
  return solve_pairs(*session_, pairs, options, resources);
}

Report Cache::pairs(const io::Path& pairs, const io::Path& output, const SolveOptions& options,
                    const Resources& resources) {
  return write_pairs(*session_, pairs, output, options, resources);
}

}  // namespace isofront
