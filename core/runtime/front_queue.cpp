#include "core/runtime/front_queue.h"

#include <algorithm>

namespace isofront {
namespace {

/// The members' share of the working set; the rest holds mailboxes and what a visit needs only
/// once.
constexpr double kMemberShare = 0.85;
/// Members run this many strides ahead of a piece that waits: about the width of a block.
constexpr double kReachStrides = 8;
/// A member that could not run for this many batches is unlikely to be needed soon.
constexpr uint64_t kRestedBatches = 24;

}  // namespace

FrontQueue::FrontQueue(const PieceGraph& graph, const FrontStage& stage, size_t working_set_bytes)
    : graph_(graph),
      stage_(stage),
      capacity_(static_cast<size_t>(kMemberShare * static_cast<double>(working_set_bytes))),
      states_(graph.size()) {}

bool FrontQueue::can_run(PieceId piece) const {
  if (states_[piece].visiting) return true;
  const double key = states_[piece].key;
  return key < kIdle && (waiting_.empty() ||
                         key <= waiting_.begin()->first + kReachStrides * stage_.stride(piece));
}

double FrontQueue::least_member_key() const {
  double least = kIdle;
  for (const PieceId piece : members_) {
    if (can_run(piece)) least = std::min(least, states_[piece].key);
  }
  return least;
}

bool FrontQueue::admit(PieceId piece, size_t divisor) {
  const size_t bytes = stage_.footprint(piece);
  const bool fits =
      used_ + bytes <= capacity_ / divisor && members_.size() < kMostMembers / divisor;
  if (!members_.empty() && !fits) return false;
  State& state = states_[piece];
  waiting_.erase({state.key, piece});
  state.member = true;
  state.last_batch = batch_;
  members_.push_back(piece);
  used_ += bytes;
  return true;
}

void FrontQueue::wake(const Wakes& wakes) {
  for (const auto& [piece, key] : wakes.all()) {
    State& state = states_[piece];
    if (!state.member) waiting_.erase({state.key, piece});
    state.key = std::min(state.key, key);
    if (!state.member && !admit(piece, 1)) waiting_.emplace(state.key, piece);
  }
}

/// Takes connected runs of waiting pieces, least keys first, and leaves them room to grow.
void FrontQueue::admit_waiting_run() {
  constexpr size_t kHalf = 2;
  while (!waiting_.empty()) {
    size_t next = members_.size();
    if (!admit(waiting_.begin()->second, kHalf)) return;
    for (; next < members_.size(); ++next) {
      for (const Interface& interface : graph_.interfaces(members_[next])) {
        if (states_[interface.neighbour].member || !can_run(interface.neighbour)) continue;
        if (!admit(interface.neighbour, kHalf)) return;
      }
    }
  }
}

void FrontQueue::retire_members(uint64_t rested_batches) {
  std::erase_if(members_, [&](PieceId piece) {
    State& state = states_[piece];
    if (can_run(piece) || state.last_batch + rested_batches > batch_) return false;
    state.member = false;
    used_ -= stage_.footprint(piece);
    if (state.key < kIdle) waiting_.emplace(state.key, piece);
    return true;
  });
}

void FrontQueue::finish(PieceId piece) {
  for (const Interface& interface : graph_.interfaces(piece))
    --states_[interface.neighbour].blockers;
  states_[piece].visiting = false;
  states_[piece].key = kIdle;
}

std::vector<FrontQueue::Visit> FrontQueue::next_batch() {
  ++batch_;
  retire_members(least_member_key() < kIdle ? kRestedBatches : 0);
  admit_waiting_run();

  const double least = least_member_key();
  std::vector<std::pair<double, PieceId>> due;
  for (const PieceId piece : members_) {
    const State& state = states_[piece];
    if (state.visiting || state.blockers > 0 || !can_run(piece)) continue;
    if (state.key <= least + stage_.stride(piece)) due.emplace_back(state.key, piece);
  }
  std::ranges::sort(due);

  std::vector<Visit> batch;
  for (const auto& [key, piece] : due) {
    State& state = states_[piece];
    if (state.blockers > 0) continue;
    for (const Interface& interface : graph_.interfaces(piece))
      ++states_[interface.neighbour].blockers;
    batch.push_back({piece, key + stage_.stride(piece)});
    state.visiting = true;
    state.last_batch = batch_;
  }
  return batch;
}

}  // namespace isofront
