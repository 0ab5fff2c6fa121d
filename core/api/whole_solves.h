// A series of solves by the solvers that page: those of the heat method, and those that are too
// large for a session's searches.
#pragma once

#include "core/api/session.h"

namespace isofront {

/// Solves after each other, in a workspace of its own.
class WholeSolver {
 public:
  WholeSolver(const CacheFiles& files, SolveOptions options, const Resources& resources,
              const Granularity& granularity);

  void solve(const Sources& source, double max_distance, const ResultSink& write);
  /// Fills `distances` for the `targets`, which rise.
  void solve(const Sources& source, double max_distance, std::span<const FileId> targets,
             std::span<float> distances);

 private:
  const CacheFiles& files_;
  SolveOptions options_;
  Workspace work_;
  Sources source_;
  std::optional<CostedSurface> costed_;
};

/// Refuses, before any long work, a cap that would not do for a matrix or for pairs, whichever
/// solver their rows come to need. `list_bytes` are for what the caller's lists take.
void require_batch_memory(const Session& session, const SolveOptions& options, uint64_t list_bytes,
                          uint64_t memory);

/// Runs `task(i, solver)` for every i below `count`. A task may allocate `task_bytes`. The heat on
/// a small mesh has little work for a second thread, so there each thread gets a solver.
void for_each_whole_solve(Session& session, uint64_t count, Method method,
                          const SolveOptions& options, size_t task_bytes,
                          const std::function<void(uint64_t, WholeSolver&)>& task);

}  // namespace isofront
