// Upwind integration. d(v) is the mean of d(j) + x(j → v) over the neighbours j with a smaller φ,
// weighted by w·(φ(v) − φ(j)), but at most the least d(j) + l. It takes the place of the paper's
// integration along the BFS tree.
#pragma once

#include "core/solve/admm/edge_fit.h"
#include "core/solve/integrate/slope_limit.h"

namespace isofront {

/// Trails ADMM: it takes the blocks as they are fitted, and frees each as soon as it is integrated.
/// Vertices get their distances in the topological order of Kahn's algorithm.
class UpwindIntegral final : public FrontStage {
 public:
  UpwindIntegral(PagedStream& levels, const DistanceSink& sink);

  /// What `add` allocates and pins.
  static size_t task_bytes(const BlockInfo& block);

  /// Thread-safe for different blocks.
  void add(const FittedBlock& block);
  /// Integrates as far as the blocks that were added allow.
  void catch_up();
  /// Call when all blocks have been added. `by_patch` may be empty.
  void finish(const PatchSink& by_patch = {});

  Wakes visit(PieceId b, double horizon) override;
  [[nodiscard]] double stride(PieceId b) const override;
  [[nodiscard]] size_t footprint(PieceId b) const override { return pages_->footprint(b); }
  [[nodiscard]] bool reads_ahead() const override { return false; }
  void prefetch(PieceId /*b*/) override {}

 private:
  struct Page;
  struct Progress {
    uint32_t left = 0;  // Own vertices without a distance.
    float key = 0;      // The least φ.
    enum Phase : uint8_t { kAbsent, kAdded, kWoken, kStarted } phase = kAbsent;
  };

  Wakes settle(PieceId b, const Page& page);
  void hand_over(PieceId b, const Page& page);

  PagedStream& levels_;
  bool several_sources_ = false;
  io::Grant grant_;
  std::vector<Progress> progress_;
  Field<std::byte> pages_;
  Mailboxes<double> mail_;
  SlopeLimit limit_;
};

}  // namespace isofront
