// Global constraints for ADMM (Tao et al., sections 5.1 and 5.2): the integral vanishes round each
// cycle of a basis, and is the difference of the start distances along a path between two sources.
#pragma once

#include "core/solve/constraints/arcs.h"
#include "core/solve/constraints/granted_memory.h"

namespace isofront {

/// Either kind is a loop of edges here. ADMM gives a loop its own copy of its edges' values, as it
/// does a face, and the updates reduce to those of a face with many sides:
///
///   r = Σ ±x        s ← s + r, except at first        correction = (s + r) / Σ compliance
///
/// In each pass over the stream every block reads its `pulls` and gives its `tally`, from any
/// thread, and then `update` is called.
class Loops {
 public:
  /// Scratch disk for the marks on the edges that loops run through.
  static constexpr uint64_t kScratchPerVertex = 16;

  /// Finds the constraints that `options` ask for. Throws if the budget cannot hold them.
  Loops(PagedStream& levels, io::PagedField<TreeNode>& tree, const SolveOptions& options);

  [[nodiscard]] uint64_t cycles() const { return loops_.size() - source_paths_; }
  [[nodiscard]] uint64_t source_paths() const { return source_paths_; }
  [[nodiscard]] bool any() const { return !loops_.empty(); }
  [[nodiscard]] bool touches(PieceId b) const { return arcs_.marks->exists(b); }

  struct Pull {
    uint32_t edge;
    uint32_t loops;
    double correction;  ///< The sum over those loops, in the edge's direction.
  };
  /// For the inner edges that a loop runs through.
  [[nodiscard]] std::vector<Pull> pulls(PieceId b) const;

  struct Sample {
    double x;
    double compliance;
  };
  void tally(PieceId b, const std::function<Sample(uint32_t edge)>& sample);

  /// Returns Σ r² / Σ compliance over the loops, their share of the primal residual's square.
  double update();

 private:
  class Builder;
  struct Term {
    uint32_t arc;
    int32_t sign;
  };
  struct Loop {
    std::pmr::vector<Term> terms;
    double sum = 0;  // s
  };

  GrantedMemory memory_;
  Arcs arcs_;
  std::pmr::deque<Loop> loops_;
  uint64_t source_paths_ = 0;
  bool started_ = false;
};

}  // namespace isofront
