// An open cache and what stays resident between its queries: the inside of the public `Cache`.
#pragma once

#include <mutex>

#include "core/api/pipeline.h"
#include "core/queries/searches.h"
#include "isofront/queries.h"

namespace isofront {

class Session {
 public:
  explicit Session(const io::Path& directory, const Granularity& granularity = {});

  /// Runs one query. If it throws, nothing stays resident.
  template <class Query>
  auto run(const Resources& resources, const io::Path& default_scratch, Query query) {
    const std::lock_guard lock(mutex_);
    try {
      begin(resources, default_scratch);
      auto result = query();
      work_->rest();
      return result;
    } catch (...) {
      end_residence();
      throw;
    }
  }
  void release();

  [[nodiscard]] const io::Path& directory() const { return directory_; }
  [[nodiscard]] const CacheFiles& files() const { return files_; }
  [[nodiscard]] const Report& info() const { return info_; }

  // The rest is for a query while it runs.

  [[nodiscard]] Workspace& work() { return *work_; }
  /// The files in a form that the wavefront can cross.
  const CacheFiles& files_for_wavefront();
  /// Measures the roughness once, if the choice needs it.
  Method choose_method(const SolveOptions& options);
  /// Null if the budget is too small for them.
  Searches* searches();
  /// Of all vertices. Requires `searches`.
  Columns& all_columns();
  /// Frees the searches' memory, and the blocks, for a solver that needs them.
  void drop_searches();

  /// The report of a query by this method, but for its results.
  Report begin_report(Method method, const SolveOptions& options);
  void finish_report(Report& report);

 private:
  void begin(const Resources& resources, const io::Path& default_scratch);
  void end_residence();

  io::Path directory_;
  Granularity granularity_;
  CacheFiles files_;
  Report info_;
  std::mutex mutex_;  // Guards all below, and the roughness in `files_`.
  std::optional<CacheFiles> without_twins_;
  const Resources* caller_ = nullptr;
  std::optional<Workspace> work_;
  std::optional<Searches> searches_;
  std::optional<Columns> all_columns_;
};

/// The distances round source vertices, by the session's searches. Empty if the query is of another
/// kind, or proves too large for them.
std::optional<SparseDistances> solve_nearby(Session& session, const Sources& sources,
                                            const SolveOptions& options);

/// Throws a `UsageError` for options that only a single solve into files can follow.
void check_batch_options(const SolveOptions& options, bool allows_labels = false);

/// For a query of many `things`, such as "pairs".
void warn_of_unconnected(const Report& report, const SolveOptions& options, std::string_view things,
                         const Workspace& work);

/// Throws `OutOfRange` for a `vertex` of the `what`, such as "target 3", that the mesh lacks.
[[noreturn]] void refuse_vertex(const std::string& what, uint64_t vertex, uint64_t vertices);

Report write_matrix(Session& session, const io::Path& output, const Sources& sources,
                    std::span<const uint64_t> targets, const SolveOptions& options,
                    const Resources& resources);

Distances solve_pairs(Session& session, std::span<const std::array<uint64_t, 2>> pairs,
                      const SolveOptions& options, const Resources& resources);
Report write_pairs(Session& session, const io::Path& pairs, const io::Path& output,
                   const SolveOptions& options, const Resources& resources);

}  // namespace isofront
