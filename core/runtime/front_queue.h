// Chooses the next pieces of a front, like Meyer and Sanders' Δ-stepping with pieces for vertices.
#pragma once

#include <set>
#include <vector>

#include "core/runtime/scheduler.h"

namespace isofront {

/// Only members, which together fit the working set, are visited. While the whole front fits, every
/// piece with work is a member. When it does not, the rest wait, and the members advance a long
/// way before they yield, so that each is read a few times and not once per stride.
class FrontQueue {
 public:
  /// The pager limits its pages as well as their bytes, and a visit uses up to eight.
  static constexpr size_t kMostMembers = io::Pager::kMostFrames / 8;

  struct Visit {
    PieceId piece;
    double horizon;
  };

  FrontQueue(const PieceGraph& graph, const FrontStage& stage, size_t working_set_bytes);

  /// Whether the working set has room set aside for the piece.
  [[nodiscard]] bool is_member(PieceId piece) const { return states_[piece].member; }
  void wake(const Wakes& wakes);
  /// Pieces that touch neither each other nor an unfinished visit. If there is no such visit, it is
  /// empty only when no work is left.
  std::vector<Visit> next_batch();
  void finish(PieceId piece);

 private:
  struct State {
    double key = kIdle;       // During a visit, the key that it began with.
    uint64_t last_batch = 0;  // When it was last admitted or visited.
    uint32_t blockers = 0;    // Unfinished visits to its neighbours.
    bool visiting = false;
    bool member = false;
  };

  [[nodiscard]] bool can_run(PieceId piece) const;
  [[nodiscard]] double least_member_key() const;
  /// Makes a piece a member, if all members then fill at most one part in `divisor` of their room.
  bool admit(PieceId piece, size_t divisor);
  void admit_waiting_run();
  void retire_members(uint64_t rested_batches);

  const PieceGraph& graph_;
  const FrontStage& stage_;
  size_t capacity_;
  size_t used_ = 0;
  uint64_t batch_ = 1;
  std::vector<State> states_;
  std::vector<PieceId> members_;
  std::set<std::pair<double, PieceId>> waiting_;
};

}  // namespace isofront
