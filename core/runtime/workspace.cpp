#include "core/runtime/workspace.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <exception>

#include "io/memory/buffer.h"
#include "io/system/container.h"

namespace isofront {
namespace {

/// Resident before any mesh is: code, libraries, stacks and spare buffers. That is about a hundred
/// mappings, each rounded up to the machine's pages.
uint64_t process_bytes() {
  return 10 * io::kMiB + io::Buffer::kSpareBytes + 100 * (io::system_page_bytes() - io::kPageBytes);
}

/// One part in this many of the rest is left to the heap's fragmentation.
constexpr uint64_t kFragmentationDivisor = 16;
/// Between tasks a thread's heap arena keeps a few MiB resident, so more than two threads need
/// this much of the cap each.
constexpr uint64_t kMemoryPerThread = 32 * io::kMiB;

/// What lists of so many bytes add to the cap. `process_bytes` has room for short ones.
uint64_t memory_for_lists(uint64_t bytes) {
  return bytes <= 256 * io::kKiB ? 0 : io::round_up(bytes, io::kMiB);
}

/// Where the lists leave too little, the call goes on until it knows what cap to ask for.
uint64_t memory_beside_lists(uint64_t memory, uint64_t list_bytes) {
  const uint64_t spare = memory - std::min(memory, Workspace::kLeastMemory);
  return memory - std::min(spare, memory_for_lists(list_bytes));
}

}  // namespace

int thread_count(const Resources& resources, const io::ContainerLimits& limits) {
  const uint64_t allowed =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  const double cores = tbb::info::default_concurrency();
  const auto usable =
      static_cast<uint64_t>(std::min(cores, std::ceil(limits.cores.value_or(cores))));
  const uint64_t wanted = resources.threads == 0 ? usable : resources.threads;
  const uint64_t room = std::max<uint64_t>(2, resources.memory / kMemoryPerThread);
  return static_cast<int>(std::min({wanted, allowed, room}));
}

void warn_of_memory_limit(const Resources& resources, const io::ContainerLimits& limits) {
  if (!resources.on_warning || resources.memory <= limits.memory.value_or(UINT64_MAX)) return;
  const uint64_t limit = limits.memory.value_or(0);
  resources.on_warning(fmt::format(
      "the memory cap of {} is above this container's limit of {}, so a large mesh may get the "
      "process killed; use --memory {}M or less",
      io::format_bytes(resources.memory), io::format_bytes(limit), limit / io::kMiB));
}

Workspace::Workspace(const Resources& resources, const io::Path& default_scratch,
                     const Granularity& granularity, uint64_t list_bytes)
    : resources_(resources),
      granularity_(granularity),
      list_bytes_(list_bytes),
      budget_(budget_for(memory_beside_lists(resources.memory, list_bytes))),
      meter_(resources.on_progress),
      scratch_{budget_, resources.scratch.empty() ? default_scratch : resources.scratch, &meter_},
      arena_(thread_count(resources, io::ContainerLimits::of_this_process())) {
  warn_of_memory_limit(resources, io::ContainerLimits::of_this_process());
  io::require_disk(scratch_.directory, 0, "scratch");
}

uint64_t Workspace::budget_for(uint64_t memory) {
  if (memory < kLeastMemory) {
    throw OutOfBudget(fmt::format(
        "a memory budget of {} is too small; --memory must be at least {}M, and more for a large "
        "mesh or many sources",
        io::format_bytes(memory), kLeastMemory / io::kMiB));
  }
  return (memory - process_bytes()) / kFragmentationDivisor * (kFragmentationDivisor - 1);
}

uint64_t Workspace::memory_for(uint64_t budget, uint64_t list_bytes) {
  const uint64_t memory =
      process_bytes() + io::divide_up(budget, kFragmentationDivisor - 1) * kFragmentationDivisor;
  return std::max(kLeastMemory, io::round_up(memory, io::kMiB)) + memory_for_lists(list_bytes);
}

void Workspace::require_memory(uint64_t memory, uint64_t least, uint64_t enough) {
  if (memory >= least) return;
  const uint64_t named = io::divide_up(std::max(least, enough), io::kMiB);
  const std::string advice = enough > least
                                 ? fmt::format("--memory {}M will do", named)
                                 : fmt::format("the least that will do is --memory {}M", named);
  throw OutOfBudget(
      fmt::format("a memory budget of {} is too small; {}", io::format_bytes(memory), advice));
}

void Workspace::require_budget(size_t least) const {
  require_memory(memory(), memory_for(least, list_bytes_), memory_for(forecast_, list_bytes_));
}

size_t Workspace::working_set(double share) const {
  const size_t whole = std::min(budget_.total(), granularity_.working_set_bytes);
  return static_cast<size_t>(share * static_cast<double>(whole));
}

size_t Workspace::lanes_for(size_t count, size_t memory, size_t task_bytes,
                            size_t per_thread) const {
  const size_t room = task_bytes == 0 ? count : std::max<size_t>(1, memory / task_bytes);
  return std::min({count, room, per_thread * static_cast<size_t>(arena_.max_concurrency())});
}

void Workspace::parallel_for(size_t count, size_t memory, size_t task_bytes,
                             const std::function<void(size_t)>& task) {
  const size_t lanes = lanes_for(count, memory, task_bytes, 1);
  parallel_for(count, budget_.take(lanes * task_bytes, "the threads' working memory"), task_bytes,
               task);
}

void Workspace::parallel_for(size_t count, const io::Grant& memory, size_t task_bytes,
                             const std::function<void(size_t)>& task) {
  const size_t lanes = lanes_for(count, memory.bytes(), task_bytes, 1);
  std::atomic<size_t> next{0};
  const auto work_through = [&](size_t /*lane*/) {
    try {
      for (size_t i = next++; i < count; i = next++) {
        advance(0);
        task(i);
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  if (lanes <= 1) return work_through(0);
  execute([&] { tbb::parallel_for(size_t{0}, lanes, work_through); });
}

void Workspace::side_by_side(const std::function<void()>& first,
                             const std::function<void()>& second) {
  // If TBB saw an exception, it would cancel the other job's loops, and that job would go on with
  // their work half done.
  std::array<std::exception_ptr, 2> errors;
  const auto run = [](const std::function<void()>& job, std::exception_ptr& error) {
    try {
      job();
    } catch (...) {
      error = std::current_exception();
    }
  };
  execute([&] {
    tbb::parallel_invoke([&] { run(first, errors[0]); }, [&] { run(second, errors[1]); });
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

void Workspace::parallel_in_order(size_t count, size_t memory, size_t task_bytes,
                                  const OrderedTask& task) {
  if (count == 0) return;
  // Two tasks per thread, so that a thread need not wait for its turn at the second step.
  const size_t lanes = lanes_for(count, memory, task_bytes, 2);
  const io::Grant grant = budget_.take(lanes * task_bytes, "the threads' working memory");
  std::vector<std::function<void()>> second_steps(lanes);
  size_t next = 0;
  const auto count_up = [&](tbb::flow_control& control) {
    advance(0);
    if (next == count) control.stop();
    return next++;
  };
  const auto first_step = [&](size_t i) {
    second_steps[i % lanes] = task(i);
    return i;
  };
  const auto second_step = [&](size_t i) { std::exchange(second_steps[i % lanes], nullptr)(); };
  execute([&] {
    using tbb::filter_mode;
    tbb::parallel_pipeline(
        lanes, tbb::make_filter<void, size_t>(filter_mode::serial_in_order, count_up) &
                   tbb::make_filter<size_t, size_t>(filter_mode::parallel, first_step) &
                   tbb::make_filter<size_t, void>(filter_mode::serial_in_order, second_step));
  });
}

void Workspace::warn(const std::string& message) const {
  if (resources_.on_warning) resources_.on_warning(message);
}

StageReport Workspace::totals() const {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  StageReport now;
  now.start = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  now.bytes_read = io::traffic().read;
  now.bytes_written = io::traffic().written;
  now.minor_faults = usage.ru_minflt;
  now.major_faults = usage.ru_majflt;
  return now;
}

void Workspace::begin_stage(const std::string& name, uint64_t units) {
  end_stage();
  meter_.restart(units);
  stages_.push_back(totals());
  stages_.back().name = name;
  if (resources_.on_stage) resources_.on_stage(name);
}

void Workspace::end_stage() {
  if (stages_.empty()) return;
  io::trim_heap();
  const StageReport now = totals();
  StageReport& stage = stages_.back();
  stage.seconds = now.start - stage.start;
  stage.bytes_read = now.bytes_read - stage.bytes_read;
  stage.bytes_written = now.bytes_written - stage.bytes_written;
  stage.minor_faults = now.minor_faults - stage.minor_faults;
  stage.major_faults = now.major_faults - stage.major_faults;
}

std::vector<StageReport> Workspace::finish_stages() {
  end_stage();
  return std::exchange(stages_, {});
}

}  // namespace isofront
