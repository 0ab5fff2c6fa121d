#include "core/runtime/scheduler.h"

#include <algorithm>

#include "core/runtime/front_runner.h"

namespace isofront {
namespace {

/// The threads get this part of the budget, or room for two tasks if the budget has it.
constexpr size_t kThreadDivisor = 8;
/// Per piece: the scheduler's own state, and the page tables of the most demanding stage.
constexpr size_t kQueueBytesPerPiece = 64;
constexpr size_t kPageTableBytesPerPiece = 288;
/// Left free beside the working set, for what a stage takes between two runs of the scheduler.
constexpr size_t kHeadroomBytes = io::kMiB;
/// A sweep runs about this many steps at once: enough for the threads, yet a short run of pieces.
constexpr size_t kSweepBatch = 32;

/// Pages are freed and made in bursts of about a batch, and a fresh one costs as much in faults as
/// a light stage spends on it. Only a large budget has room to keep them.
size_t spare_bytes(const io::Budget& budget) {
  constexpr size_t kLeastAvailable = 128 * io::kMiB;
  if (budget.available() < kLeastAvailable) return 0;
  return std::min((budget.available() - kLeastAvailable) / 8, 64 * io::kMiB);
}

}  // namespace

Scheduler::Scheduler(const PieceGraph& graph, size_t task_bytes, Workspace& work)
    : graph_(graph),
      task_bytes_(task_bytes),
      thread_bytes_(std::max({task_bytes, work.budget().total() / kThreadDivisor,
                              std::min(2 * task_bytes, work.budget().total() / 3)})),
      work_(work),
      tables_(work.budget().take(graph.size() * kQueueBytesPerPiece, "the scheduler")),
      spares_(work.budget().take(spare_bytes(work.budget()), "spare buffers")),
      pager_(work.budget()) {}

size_t Scheduler::least_budget(size_t pieces, size_t task_bytes) {
  return least_budget(pieces, task_bytes, task_bytes);
}

size_t Scheduler::least_budget(size_t pieces, size_t task_bytes, size_t piece_bytes) {
  return pieces * (kQueueBytesPerPiece + kPageTableBytesPerPiece) + 2 * kHeadroomBytes +
         task_bytes + 2 * piece_bytes;
}

size_t Scheduler::size_working_set() {
  const size_t available = work_.budget().available() + pager_.capacity();
  const size_t reserved = thread_bytes_ + kHeadroomBytes + graph_.size() * kPageTableBytesPerPiece;
  const size_t bytes = std::min(available - std::min(available, reserved), work_.working_set(1));
  pager_.set_capacity(bytes);
  return bytes;
}

io::Grant Scheduler::take(size_t bytes, std::string_view purpose) {
  pager_.set_capacity(pager_.capacity() - std::min(pager_.capacity(), bytes));
  return work_.budget().take(bytes, purpose);
}

void Scheduler::run(size_t count, const std::function<void(size_t)>& task) {
  work_.parallel_for(count, thread_bytes_, task_bytes_, task);
}

void Scheduler::for_each(const std::function<void(size_t)>& task) {
  size_working_set();
  run(graph_.size(), task);
}

void Scheduler::in_order(size_t count, const Workspace::OrderedTask& task) {
  size_working_set();
  work_.parallel_in_order(count, thread_bytes_, task_bytes_, [&](size_t i) {
    work_.advance();
    return task(i);
  });
}

void Scheduler::advance(FrontStage& stage, const Wakes& seeds) {
  FrontRunner runner(graph_, stage, seeds, size_working_set(), work_);
  run(std::min(graph_.size(), work_.threads()), [&](size_t worker) { runner.work(worker); });
}

void Scheduler::sweep(SweepStage& stage, unsigned steps, std::span<const PieceId> order) {
  size_working_set();
  std::vector<unsigned> done(graph_.size());
  const auto is_ready = [&](PieceId piece) {
    const auto caught_up = [&](const Interface& interface) {
      return done[interface.neighbour] >= done[piece];
    };
    return done[piece] > 0 && done[piece] < steps &&
           std::ranges::all_of(graph_.interfaces(piece), caught_up);
  };

  const auto piece_at = [&](PieceId place) { return order.empty() ? place : order[place]; };
  std::vector<PieceId> batch;
  PieceId admitted = 0;
  work_.execute([&] {
    while (admitted < graph_.size() || !batch.empty()) {
      const size_t old = batch.size();
      while (admitted < graph_.size() && batch.size() < kSweepBatch)
        batch.push_back(piece_at(admitted++));
      run(batch.size(), [&](size_t i) {
        const size_t ahead = admitted + 2 * kSweepBatch - (batch.size() - i);
        if (i >= old && ahead < graph_.size()) stage.prefetch(piece_at(ahead));
        stage.step(batch[i], done[batch[i]]);
        work_.advance();
      });
      stage.pause();

      std::vector<PieceId> touched = batch;
      for (const PieceId piece : batch) {
        ++done[piece];
        for (const Interface& interface : graph_.interfaces(piece))
          touched.push_back(interface.neighbour);
      }
      std::ranges::sort(touched);
      touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
      batch.clear();
      std::ranges::copy_if(touched, std::back_inserter(batch), is_ready);
    }
  });
}

}  // namespace isofront
