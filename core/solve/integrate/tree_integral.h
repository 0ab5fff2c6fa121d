// Integration along the breadth-first forest (Tao et al., section 3.3).
#pragma once

#include "core/solve/constraints/bfs_tree.h"
#include "core/solve/integrate/integrate.h"

namespace isofront {

/// d(v) = d(parent) + x(parent → v), from the seeds' start distances.
class TreeIntegral {
 public:
  /// Scratch disk for the step from each vertex to its parent.
  static constexpr uint64_t kScratchPerVertex = 8;

  TreeIntegral(PagedStream& levels, io::PagedField<TreeNode>& tree);

  /// Keeps x on the block's tree edges, and consumes its part of the tree. Thread-safe for
  /// different blocks.
  void add(PieceId b, const LocalMesh& mesh, std::span<const float> x);
  /// After every block has been added. A distance that comes out negative is given as 0.
  void integrate(const DistanceSink& sink);

 private:
  class Descent;
  struct Step {
    uint32_t parent;  // A slot.
    float increment;
  };

  PagedStream& levels_;
  io::PagedField<TreeNode>& tree_;
  Field<Step> steps_;
};

}  // namespace isofront
