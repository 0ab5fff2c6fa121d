// What every stage of one call shares: the budget, the scratch disk, the threads and the log.
#pragma once

#include <tbb/task_arena.h>

#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "io/system/container.h"
#include "io/system/scratch.h"
#include "isofront/isofront.h"

namespace isofront {

/// The sizes that cut a mesh into pieces. Tests shrink them, so that small meshes go out of core.
struct Granularity {
  /// The most vertices per patch whose edges, three per vertex, still take 16-bit indices.
  uint32_t patch_vertices = 16384;
  /// A limit on the data that one stage holds at once, where the budget would allow more.
  size_t working_set_bytes = std::numeric_limits<size_t>::max();

  /// The edges across a patch, and so about the levels that it spans.
  [[nodiscard]] double patch_width() const { return std::sqrt(patch_vertices); }
};

/// By default, the cores that the process may run on and has a quota for. Never more than the
/// memory has room for, or than `tbb::global_control` allows, which is normally the cores.
int thread_count(const Resources& resources, const io::ContainerLimits& limits);
void warn_of_memory_limit(const Resources& resources, const io::ContainerLimits& limits);

class Workspace {
 public:
  /// No call runs in less.
  static constexpr uint64_t kLeastMemory = 32 * io::kMiB;

  /// Scratch files go to `resources.scratch`, or else to `default_scratch`. `list_bytes` is for the
  /// lists of sources that the caller, the streams and the report hold. It comes off the cap before
  /// the budget is set, since stages plan with shares of the whole budget.
  Workspace(const Resources& resources, const io::Path& default_scratch,
            const Granularity& granularity = {}, uint64_t list_bytes = 0);

  /// The part of a cap on resident memory that the budget hands out, and its inverse.
  static uint64_t budget_for(uint64_t memory);
  static uint64_t memory_for(uint64_t budget, uint64_t list_bytes = 0);
  /// Throws if `memory` is less than `least`, and names the greater of that and `enough`.
  static void require_memory(uint64_t memory, uint64_t least, uint64_t enough = 0);
  /// Likewise for this call, if its budget is less than `least`.
  void require_budget(size_t least) const;
  /// Says that `enough` will do for all of the call, so that no refusal names less.
  void forecast_budget(size_t enough) { forecast_ = std::max(forecast_, enough); }

  [[nodiscard]] const Resources& resources() const { return resources_; }
  [[nodiscard]] uint64_t memory() const { return resources_.memory; }
  [[nodiscard]] size_t threads() const { return arena_.max_concurrency(); }
  [[nodiscard]] io::Budget& budget() { return budget_; }
  [[nodiscard]] const io::Scratch& scratch() const { return scratch_; }
  [[nodiscard]] const Granularity& granularity() const { return granularity_; }

  /// How many bytes to plan with: `share` of the budget's total, within the granularity's limit.
  /// It does not depend on the thread count, so results may depend on it.
  [[nodiscard]] size_t working_set(double share) const;

  /// Runs `work`, and the TBB algorithms that it calls, on this call's threads.
  template <class Work>
  auto execute(Work&& work) {
    return arena_.execute(std::forward<Work>(work));
  }

  /// Lets go of the threads until they are next needed, so that the process may fork meanwhile.
  void rest() { arena_.terminate(); }

  /// Runs `task(i)` for every i below `count`, on as many threads as `memory` has room for when
  /// each task allocates `task_bytes`.
  void parallel_for(size_t count, size_t memory, size_t task_bytes,
                    const std::function<void(size_t)>& task);
  /// The same within memory that the caller holds already, which has room for one task at least.
  void parallel_for(size_t count, const io::Grant& memory, size_t task_bytes,
                    const std::function<void(size_t)>& task);

  /// Runs two jobs at once. Each runs to its own end, even if the other throws.
  void side_by_side(const std::function<void()>& first, const std::function<void()>& second);

  /// Like `parallel_for`, but each task returns a second step. These run one at a time, in order.
  using OrderedTask = std::function<std::function<void()>(size_t)>;
  void parallel_in_order(size_t count, size_t memory, size_t task_bytes, const OrderedTask& task);

  void warn(const std::string& message) const;
  /// Ends the current stage and begins the next, which is done after so many `units` of `advance`.
  void begin_stage(const std::string& name, uint64_t units = 0);
  /// Says so later, for a stage that does not know it as it begins.
  void expect(uint64_t units) { meter_.restart(units); }
  /// Thread-safe. Throws if the caller wants to stop.
  void advance(uint64_t units = 1) { meter_.add(units); }
  void count_heat_updates(uint64_t updates) { stages_.back().heat_updates += updates; }
  /// Ends the current stage and returns all of them.
  std::vector<StageReport> finish_stages();

 private:
  [[nodiscard]] size_t lanes_for(size_t count, size_t memory, size_t task_bytes,
                                 size_t per_thread) const;
  [[nodiscard]] StageReport totals() const;
  void end_stage();

  Resources resources_;
  Granularity granularity_;
  uint64_t list_bytes_;
  size_t forecast_ = 0;
  io::Budget budget_;
  io::Meter meter_;
  io::Scratch scratch_;
  tbb::task_arena arena_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::vector<StageReport> stages_;  // The last holds the totals at its start, until it ends.
};

}  // namespace isofront
