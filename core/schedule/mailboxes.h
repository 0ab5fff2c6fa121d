// Values that cross the seams between pieces.
#pragma once

#include <algorithm>

#include "core/schedule/scheduler.h"
#include "io/paged_field.h"

namespace isofront {

/// An outbox per piece, with a value for each of its exports. Neighbours read only the outboxes,
/// which are small, so the piece itself need not be resident.
template <class T>
class Mailboxes {
 public:
  /// `unsent` is what a piece is taken to have sent before its first visit.
  Mailboxes(Scheduler& scheduler, Element element, T unsent = {})
      : graph_(scheduler.graph()),
        element_(element),
        unsent_(unsent),
        outboxes_(scheduler.field<T>(
            [this](size_t piece) { return graph_.export_count(piece, element_); })) {}

  /// Fills `halo` with what the neighbours last sent. Safe while none of them is sending.
  void receive(PieceId piece, std::span<T> halo) {
    auto next = halo.begin();
    for (const Seam& seam : graph_.seams(piece)) {
      const Range range = graph_.exports(seam.neighbour, piece, element_);
      if (outboxes_->exists(seam.neighbour)) {
        next =
            std::copy_n(outboxes_->read(seam.neighbour).begin() + range.begin, range.size(), next);
      } else {
        next = std::fill_n(next, range.size(), unsent_);
      }
    }
  }

  /// Sends `values[exports[i]]`. `on_send(neighbour, index, old)` sees each value that is replaced.
  template <class OnSend>
  void send(PieceId piece, const io::Indices& exports, std::span<const T> values, OnSend on_send) {
    const bool first = !outboxes_->exists(piece);
    const auto outbox = outboxes_->write(piece);
    if (first) std::fill(outbox.begin(), outbox.end(), unsent_);
    uint32_t i = 0;
    for (const Seam& seam : graph_.seams(piece)) {
      for (; i < seam.ends[element_]; ++i) {
        on_send(seam.neighbour, exports[i], outbox[i]);
        outbox[i] = values[exports[i]];
      }
    }
  }

  void send(PieceId piece, const io::Indices& exports, std::span<const T> values) {
    send(piece, exports, values, [](PieceId, uint32_t, const T&) {});
  }

 private:
  const PieceGraph& graph_;
  Element element_;
  T unsent_;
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
