// Faces known by their corners and side lengths alone. Side i lies opposite corner i.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/store/partition.h"

namespace isofront {

struct Side {
  /// In `open_until`: another face on this edge is finished, so the edge can never change.
  static constexpr uint32_t kSealed = (1U << 28) - 1;

  double length = 0;
  /// The next side round the same edge, as 3 × face + side; itself on a boundary.
  uint32_t mate = 0;
  /// Faces on this edge may still arrive until this many regions are done.
  uint32_t open_until : 28 = 0;
  /// How many splits it took to make this edge.
  uint32_t depth : 4 = 0;
};

struct Face {
  std::array<StoreId, 3> corners;
  std::array<Side, 3> sides;
};

/// A face that no flip will change.
struct FinishedFace {
  std::array<StoreId, 3> corners;
  std::array<float, 3> lengths;
};

inline FinishedFace finish(const Face& face) {
  return {face.corners,
          {static_cast<float>(face.sides[0].length), static_cast<float>(face.sides[1].length),
           static_cast<float>(face.sides[2].length)}};
}

}  // namespace isofront
