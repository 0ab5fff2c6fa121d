// Runs a front's visits on several threads, with no barrier and yet a fixed order.
#pragma once

#include <tbb/spin_mutex.h>

#include <atomic>
#include <deque>
#include <list>
#include <optional>

#include "core/runtime/front_queue.h"

namespace isofront {

/// Works like a processor's reorder buffer: visits run in any order, but their results reach the
/// queue in the order of issue, and new visits are issued only at fixed points of that order.
/// Visits that commute skip that wait.
class FrontRunner {
 public:
  FrontRunner(const PieceGraph& graph, FrontStage& stage, const Wakes& seeds,
              size_t working_set_bytes, Workspace& work);

  /// Returns when no work is left, or another worker has thrown. Any number of workers may call it.
  void work(size_t worker);

 private:
  struct Issued {
    FrontQueue::Visit visit;
    std::vector<PieceId> ahead;  // The pieces near it that have yet to be read from the disk.
    Wakes wakes;
    bool started = false;
    bool done = false;
  };
  using Slot = std::list<Issued>::iterator;

  void fetch(PieceId piece, Issued& by);
  void issue();
  void retire(Slot issued);
  void complete(Slot issued);
  std::optional<Slot> claim(size_t worker);
  std::optional<PieceId> claim_load();
  void call_idle_workers();
  void wait_for_call(uint32_t calls_seen) const;

  const PieceGraph& graph_;
  FrontStage& stage_;
  Workspace& work_;
  std::atomic<uint32_t> calls_{0};  // Goes up when an idle worker has work, or may leave.
  tbb::spin_mutex mutex_;           // Guards all below.
  FrontQueue queue_;
  std::list<Issued> issued_;
  size_t unclaimed_ = 0;  // Of the issued visits.
  size_t idle_ = 0;       // Workers.
  size_t refill_size_ = 0;
  std::vector<bool> fetched_;
  std::vector<bool> loaded_;
  std::deque<PieceId> woken_;  // For the first time; an idle worker loads them.
  std::vector<uint16_t> last_worker_;
  bool failed_ = false;
};

}  // namespace isofront
