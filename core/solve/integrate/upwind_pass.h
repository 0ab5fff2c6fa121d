// A pass that gives each vertex a value from those of its neighbours with a smaller φ, in the
// topological order of Kahn's algorithm.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/kernels/edge_kernels.h"
#include "core/stream/paged_stream.h"

namespace isofront {

/// A `Rule` says what the values are:
///
///   Value, kUnknown               the value's type, and what no vertex gets
///   Mean                          add(weight, value) takes each neighbour; the weight is in
///                                 proportion to w·(φ(v) − φ(j)), and 0 unless j is upwind
///   open(block, phi, values)      returns a function (slot, Mean) → Value
///   finish(block, values)         takes a finished block's values, from any thread
template <class Rule>
class UpwindPass final : public FrontStage {
 public:
  using Value = typename Rule::Value;

  /// `phi` has its halos up to date.
  UpwindPass(PagedStream& levels, io::PagedField<float>& phi, Rule& rule)
      : levels_(levels),
        phi_(phi),
        rule_(rule),
        values_(levels.field<Value>([](const BlockInfo& block) { return block.slots(); })),
        waits_(levels.field<int32_t>([](const BlockInfo& block) { return block.slots(); })),
        mail_(levels.scheduler, kVertices, Rule::kUnknown) {
    for (PieceId b = 0; b < levels.blocks.count(); ++b) left_.push_back(levels.blocks[b].owned);
  }

  void run() {
    levels_.scheduler.advance(*this, levels_.sources());
    if (std::ranges::any_of(left_, [](uint32_t left) { return left > 0; })) {
      throw Error("the solve did not converge: some vertices have no way back to a source");
    }
  }

  Wakes visit(PieceId b, double /*horizon*/) override {
    Wakes wakes = settle(b);
    if (left_[b] > 0) return wakes;
    rule_.finish(b, values_->read(b));
    levels_.stencils.retire(b);
    values_->release(b);
    waits_->release(b);
    return wakes;
  }

  [[nodiscard]] double stride(PieceId b) const override {
    return kStrideEdges * levels_.blocks[b].mean_length;
  }
  [[nodiscard]] size_t footprint(PieceId b) const override {
    return levels_.stencils.footprint(b) + phi_.footprint(b) + values_->footprint(b) +
           waits_->footprint(b);
  }
  void prefetch(PieceId b) override {
    levels_.stencils.prefetch(b);
    levels_.ids.prefetch(b);
    phi_.prefetch(b);
  }
  void load(PieceId b) override { (void)levels_.stencils.read(b); }
  [[nodiscard]] bool visits_commute() const override { return true; }

 private:
  /// No work is ever in vain here, so the stride only keeps the front together.
  static constexpr double kStrideEdges = 32;

  /// The vertices whose upwind neighbours all have a value. `waits` counts those that have none.
  struct Ready {
    int32_t* waits;
    uint32_t* slots;
    size_t count = 0;

    /// Without a branch, which would be mispredicted half the time.
    void release(uint32_t slot, bool downwind) {
      const auto step = static_cast<int32_t>(downwind);
      const int32_t left = waits[slot] -= step;
      slots[count] = slot;
      count += static_cast<size_t>(step & static_cast<int32_t>(left == 0));
    }
  };

  /// Gives a value to every vertex of the block that can have one.
  Wakes settle(PieceId b) {
    const bool first = !values_->exists(b);
    const auto block = levels_.stencils.read(b);
    const Stencil stencil = block.stencil;
    const auto phi = phi_.read(b);
    const auto values = values_->write(b);
    const auto waits = waits_->write(b);
    thread_local std::vector<uint32_t> queue;  // Most visits are too short to pay for a new one.
    if (queue.size() <= stencil.slots()) queue.resize(stencil.slots() + 1);
    Ready ready{waits.data(), queue.data()};

    if (first) {
      std::ranges::fill(values, Rule::kUnknown);
      std::ranges::fill(waits, std::numeric_limits<int32_t>::max());
      count_upwind(stencil, phi, waits);
      for (uint32_t slot = 0; slot < levels_.blocks[b].sources; ++slot) {
        if (waits[slot] == 0) ready.slots[ready.count++] = slot;
      }
    }
    mail_.receive_changes(b, [&](uint32_t offset, std::span<const Value> halo) {
      for (uint32_t slot = stencil.own_slots() + offset; const Value& value : halo) {
        if (value != Rule::kUnknown && values[slot] == Rule::kUnknown) {
          values[slot] = value;
          for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
            ready.release(stencil.neighbours[e], phi[stencil.neighbours[e]] > phi[slot]);
          }
        }
        ++slot;
      }
    });
    Wakes wakes;
    if (ready.count == 0) return wakes;

    const auto value_of = rule_.open(b, phi, values);
    left_[b] -= stencil.neighbours.is_wide()
                    ? drain(stencil, stencil.neighbours.wide(), phi, values, ready, value_of)
                    : drain(stencil, stencil.neighbours.narrow(), phi, values, ready, value_of);
    mail_.send(b, block.exports, values, [&](PieceId neighbour, uint32_t slot, const Value&) {
      if (left_[neighbour] > 0) wakes.add(neighbour, phi[slot]);
    });
    return wakes;
  }

  /// Returns how many vertices got a value.
  template <class Index, class ValueOf>
  static size_t drain(const Stencil& stencil, const Index* neighbours, std::span<const float> phi,
                      std::span<Value> values, Ready ready, const ValueOf& value_of) {
    const BFloat16* weights = stencil.weights.data();
    for (size_t head = 0; head < ready.count; ++head) {
      const uint32_t slot = ready.slots[head];
      const float here = phi[slot];
      typename Rule::Mean mean;
      for (size_t e = stencil.first_entry(slot), end = stencil.end_entry(slot); e < end;
           e += kTile) {
        const uint32_t j = neighbours[e];
        const float drop = here - phi[j];
        mean.add(weights[e] * (drop + std::abs(drop)), values[j]);
        ready.release(j, drop < 0);
      }
      values[slot] = value_of(slot, mean);
    }
    return ready.count;
  }

  PagedStream& levels_;
  io::PagedField<float>& phi_;
  Rule& rule_;
  Field<Value> values_;
  Field<int32_t> waits_;
  Mailboxes<Value> mail_;
  std::vector<uint32_t> left_;  // By block: its vertices without a value.
};

}  // namespace isofront
