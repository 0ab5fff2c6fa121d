// Values that cross the interfaces between pieces.
#pragma once

#include <algorithm>
#include <optional>

#include "core/runtime/scheduler.h"
#include "io/blocks/paged_field.h"

namespace isofront {

/// An outbox per piece, with a value for each of its exports. Neighbours read only the outboxes,
/// which are small, so the piece itself need not be resident.
template <class T>
class Mailboxes {
 public:
  /// Halos start at `unsent`, and a value is sent only if it differs from the one before. Without
  /// `unsent`, every value counts as a change.
  Mailboxes(Scheduler& scheduler, Element element, std::optional<T> unsent = {})
      : graph_(scheduler.graph()),
        element_(element),
        unsent_(unsent),
        grant_(scheduler.take(graph_.interface_count(), "mailboxes")),
        changed_(graph_.interface_count()),
        outboxes_(scheduler.field<T>(
            [this](size_t piece) { return graph_.export_count(piece, element_); })) {}

  /// Calls `take(first, values)` for each part of the halo that has changed since the piece last
  /// asked. Safe while none of its neighbours is sending.
  template <class Take>
  void receive_changes(PieceId piece, Take take) {
    uint32_t first = 0;
    for (const Interface& interface : graph_.interfaces(piece)) {
      const Range range = graph_.exports(interface.neighbour, piece, element_);
      if (std::exchange(changed_[graph_.interface_index(interface.neighbour, piece)], 0) != 0) {
        take(first, outboxes_->read(interface.neighbour).subspan(range.begin, range.size()));
      }
      first += range.size();
    }
  }

  /// Copies those changes into `halo`.
  void receive(PieceId piece, std::span<T> halo) {
    receive_changes(piece, [&](uint32_t first, std::span<const T> values) {
      std::ranges::copy(values, halo.begin() + first);
    });
  }

  /// Sends `values[exports[i]]`. `on_change(neighbour, index, old)` sees each value that is new.
  template <class OnChange>
  void send(PieceId piece, const io::Indices& exports, std::span<const T> values,
            OnChange on_change) {
    send_some(
        piece, exports, [values](uint32_t i) { return &values[i]; }, on_change);
  }

  /// The same for the values that `find(exports[i])` points to. Null leaves one as it was.
  template <class Find, class OnChange>
  void send_some(PieceId piece, const io::Indices& exports, Find find, OnChange on_change) {
    const bool first = !outboxes_->exists(piece);
    const auto outbox = outboxes_->write(piece);
    if (first && unsent_) std::fill(outbox.begin(), outbox.end(), *unsent_);
    uint32_t i = 0;
    for (const Interface& interface : graph_.interfaces(piece)) {
      bool changed = false;
      for (; i < interface.ends[element_]; ++i) {
        const T* value = find(exports[i]);
        if (value == nullptr || (unsent_ && *value == outbox[i])) continue;
        on_change(interface.neighbour, exports[i], std::exchange(outbox[i], *value));
        changed = true;
      }
      if (changed) changed_[graph_.interface_index(piece, interface.neighbour)] = 1;
    }
  }

  void send(PieceId piece, const io::Indices& exports, std::span<const T> values) {
    send(piece, exports, values, [](PieceId, uint32_t, const T&) {});
  }

 private:
  const PieceGraph& graph_;
  Element element_;
  std::optional<T> unsent_;
  io::Grant grant_;
  std::vector<uint8_t> changed_;  // By interface, from the sender's side.
  Field<T> outboxes_;
};

/// Mailboxes for `Scheduler::sweep`, where a neighbour may be one step ahead.
template <class T>
class StepMailboxes {
 public:
  StepMailboxes(Scheduler& scheduler, Element element)
      : even_(scheduler, element), odd_(scheduler, element) {}

  /// What is sent in `step`, and received in the next.
  Mailboxes<T>& of(unsigned step) { return step % 2 == 0 ? even_ : odd_; }

 private:
  Mailboxes<T> even_;
  Mailboxes<T> odd_;
};

}  // namespace isofront
