#include "core/api/whole_solves.h"

#include <fmt/format.h>

#include <set>

#include "core/api/settings.h"
#include "core/wavefront/wavefront.h"

namespace isofront {
namespace {

/// With so much, a solve of the heat keeps all of its stream and its fields resident.
constexpr uint64_t kHeatBytesPerVertex = 320;
constexpr size_t kMostWarnings = 8;

/// Row after row would say the same.
class WarningsOnce {
 public:
  explicit WarningsOnce(const Workspace& work) : work_(work) {}

  void say(std::string_view message) {
    const std::lock_guard lock(mutex_);
    if (said_.size() < kMostWarnings && said_.emplace(message).second)
      work_.warn(std::string(message));
  }

 private:
  const Workspace& work_;
  std::mutex mutex_;
  std::set<std::string> said_;
};

/// A file's blocks serve one pager at a time, so each further solver opens the cache again.
CacheFiles open_again(const Session& session) {
  CacheFiles files = CacheFiles::open(session.directory());
  if (files.store->scale_file().fingerprint() !=
      session.files().store->scale_file().fingerprint()) {
    throw Error(fmt::format("{} has been replaced since it was opened; open it again",
                            session.directory().string()));
  }
  files.roughness = session.files().roughness;
  return files;
}

/// For a solve from one vertex, which has no stream yet.
uint64_t least_solver_memory(const CacheFiles& files, const SolveOptions& options) {
  const Sources other{{0, 0}};
  size_t budget = files.table_bytes() + FileOrder::least_budget(files.store->vertices()) +
                  least_wavefront_budget(*files.store, other);
  if (requested_method(options) != Method::kWavefront) {
    budget = std::max(budget, options.cost.empty() ? files.least_budget(other)
                                                   : CostedSurface::least_budget(files, other));
  }
  return Workspace::memory_for(budget, files.list_bytes(other));
}

}  // namespace

void require_batch_memory(const Session& session, const SolveOptions& options, uint64_t list_bytes,
                          uint64_t memory) {
  // While a solver runs, the caller holds its lists, some buffers, and a sort of this share.
  constexpr uint64_t kBufferBytes = 2 * io::kMiB;
  constexpr double kSortShare = 0.15;
  const CacheFiles& files = session.files();
  const uint64_t own_lists = files.list_bytes({});
  const auto beside_sort =
      static_cast<double>(least_solver_memory(files, options) + kBufferBytes + list_bytes);
  Workspace::require_memory(
      memory, std::max(static_cast<uint64_t>(beside_sort / (1 - kSortShare)),
                       Workspace::memory_for(Searches::least_budget(*files.store) + 4 * list_bytes,
                                             own_lists)));
}

WholeSolver::WholeSolver(const CacheFiles& files, SolveOptions options, const Resources& resources,
                         const Granularity& granularity)
    : files_(files),
      options_(std::move(options)),
      work_(resources, {}, granularity, files.list_bytes({})) {}

void WholeSolver::solve(const Sources& source, double max_distance, const ResultSink& write) {
  options_.max_distance = max_distance;
  source_ = source;
  if (options_.cost.empty()) {
    solve_cache(files_, source_, options_, work_, write);
  } else {
    // It follows `source_`, unless that is the boundary, which it must list.
    if (!costed_ || source.boundary) costed_.emplace(files_, source_, options_.cost, work_);
    solve_with_cost(files_, *costed_, options_, work_, write);
    if (source.boundary) costed_.reset();
  }
  work_.finish_stages();
}

void WholeSolver::solve(const Sources& source, double max_distance, std::span<const FileId> targets,
                        std::span<float> distances) {
  uint64_t first = 0;
  size_t next = 0;
  solve(source, max_distance, [&](std::span<const float> run, auto /*labels*/) {
    for (; next < targets.size() && static_cast<uint64_t>(targets[next]) < first + run.size();
         ++next) {
      distances[next] = run[static_cast<uint64_t>(targets[next]) - first];
    }
    first += run.size();
  });
}

void for_each_whole_solve(Session& session, uint64_t count, Method method,
                          const SolveOptions& options, size_t task_bytes,
                          const std::function<void(uint64_t, WholeSolver&)>& task) {
  if (count == 0) return;
  session.drop_searches();
  Workspace& work = session.work();
  const CacheFiles& files =
      method == Method::kHeat ? session.files() : session.files_for_wavefront();
  SolveOptions chosen = options;
  chosen.method = method;
  WarningsOnce warnings(work);
  Resources resources{.threads = work.resources().threads,
                      .scratch = work.scratch().directory,
                      .on_warning = [&](std::string_view message) { warnings.say(message); },
                      .on_progress = [&](double /*share*/) { work.advance(0); }};

  // A solver's memory decides its bits, so it must not depend on the threads or on the count.
  const uint64_t held = work.budget().total() - work.budget().available() + task_bytes;
  const uint64_t least = least_solver_memory(files, chosen);
  Workspace::require_memory(work.memory(), least + held);
  const uint64_t ample = least + files.store->vertices() * kHeatBytesPerVertex;
  const uint64_t room = (work.memory() - held) / (ample + task_bytes);
  const bool side_by_side = method == Method::kHeat && room >= 2;
  const size_t solvers = side_by_side ? std::min({room, count, uint64_t{work.threads()}}) : 1;
  resources.memory = side_by_side ? ample : work.memory() - held;
  if (solvers > 1) resources.threads = 1;

  std::atomic<uint64_t> next{0};
  work.parallel_for(solvers, solvers, 1, [&](size_t lane) {
    try {
      const CacheFiles own = lane > 0 ? open_again(session) : CacheFiles();
      WholeSolver solver(lane > 0 ? own : files, chosen, resources, work.granularity());
      for (uint64_t i = next++; i < count; i = next++) task(i, solver);
    } catch (...) {
      next = count;
      throw;
    }
  });
}

}  // namespace isofront
