#include "core/runtime/front_runner.h"

#include <chrono>
#include <mutex>
#include <thread>

namespace isofront {
namespace {

/// A worker looks this far for a piece that is still in its core's cache.
constexpr size_t kLookAhead = 6;
constexpr uint16_t kNoWorker = UINT16_MAX;
/// A visit is often over sooner than a sleeping thread wakes, so an idle one first spins this long.
constexpr std::chrono::microseconds kSpinTime{200};

}  // namespace

FrontRunner::FrontRunner(const PieceGraph& graph, FrontStage& stage, const Wakes& seeds,
                         size_t working_set_bytes, Workspace& work)
    : graph_(graph),
      stage_(stage),
      work_(work),
      queue_(graph, stage, working_set_bytes),
      fetched_(graph.size()),
      loaded_(graph.size()),
      last_worker_(graph.size(), kNoWorker) {
  queue_.wake(seeds);
  issue();
}

void FrontRunner::fetch(PieceId piece, Issued& by) {
  if (!fetched_[piece]) by.ahead.push_back(piece);
  fetched_[piece] = true;
}

void FrontRunner::issue() {
  for (const FrontQueue::Visit& visit : queue_.next_batch()) {
    Issued& issued = issued_.emplace_back(Issued{visit, {}, {}});
    ++unclaimed_;
    if (last_worker_[visit.piece] != kNoWorker || !stage_.reads_ahead()) continue;
    // Two rings: a neighbour's visit may follow too soon for the disk.
    for (const Interface& near : graph_.interfaces(visit.piece)) {
      for (const Interface& far : graph_.interfaces(near.neighbour)) fetch(far.neighbour, issued);
      fetch(near.neighbour, issued);
    }
  }
  refill_size_ = issued_.size() * 2 / 3;
}

void FrontRunner::retire(Slot issued) {
  queue_.finish(issued->visit.piece);
  queue_.wake(issued->wakes);
  for (const Wakes::Wake& wake : issued->wakes.all()) {
    if (!loaded_[wake.piece] && queue_.is_member(wake.piece)) woken_.push_back(wake.piece);
  }
  while (!woken_.empty() && loaded_[woken_.front()]) woken_.pop_front();
  issued_.erase(issued);
  if (issued_.size() <= refill_size_) issue();
}

void FrontRunner::complete(Slot issued) {
  issued->done = true;
  if (stage_.visits_commute()) retire(issued);
  while (!issued_.empty() && issued_.front().done) retire(issued_.begin());
}

std::optional<FrontRunner::Slot> FrontRunner::claim(size_t worker) {
  std::optional<Slot> chosen;
  size_t seen = 0;
  for (auto issued = issued_.begin(); issued != issued_.end(); ++issued) {
    if (issued->started) continue;
    const bool warm = last_worker_[issued->visit.piece] == worker;
    if (!chosen || warm) chosen = issued;
    if (warm || ++seen == kLookAhead) break;
  }
  if (chosen) {
    Issued& issued = **chosen;
    issued.started = true;
    --unclaimed_;
    loaded_[issued.visit.piece] = true;
    last_worker_[issued.visit.piece] = static_cast<uint16_t>(worker);
  }
  return chosen;
}

std::optional<PieceId> FrontRunner::claim_load() {
  for (; !woken_.empty(); woken_.pop_front()) {
    if (loaded_[woken_.front()]) continue;
    loaded_[woken_.front()] = true;
    return woken_.front();
  }
  return std::nullopt;
}

void FrontRunner::call_idle_workers() {
  ++calls_;
  calls_.notify_all();
}

void FrontRunner::wait_for_call(uint32_t calls_seen) const {
  const auto end = std::chrono::steady_clock::now() + kSpinTime;
  while (calls_ == calls_seen && std::chrono::steady_clock::now() < end) std::this_thread::yield();
  calls_.wait(calls_seen);
}

void FrontRunner::work(size_t worker) {
  std::unique_lock lock(mutex_);
  try {
    while (!issued_.empty() && !failed_) {
      const uint32_t calls_seen = calls_;
      const std::optional<Slot> claimed = claim(worker);
      const auto to_load = claimed ? std::nullopt : claim_load();
      const bool work_to_spare = claimed && idle_ > 0 && (unclaimed_ > 0 || !woken_.empty());
      const size_t idles = claimed || to_load ? 0 : 1;
      idle_ += idles;
      lock.unlock();
      if (work_to_spare) call_idle_workers();
      if (!claimed) {
        to_load ? stage_.load(*to_load) : wait_for_call(calls_seen);
        lock.lock();
        idle_ -= idles;
        continue;
      }
      const auto issued = *claimed;
      work_.advance(issued->ahead.size());
      for (const PieceId piece : issued->ahead) stage_.prefetch(piece);
      issued->wakes = stage_.visit(issued->visit.piece, issued->visit.horizon);
      lock.lock();
      complete(issued);
    }
  } catch (...) {
    if (!lock.owns_lock()) lock.lock();
    failed_ = true;
    call_idle_workers();
    throw;
  }
  call_idle_workers();
}

}  // namespace isofront
