// Faces known by their corners and side lengths alone. Side i lies opposite corner i.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "core/store/partition.h"

namespace isofront {

/// Flips can make **twins**: edges with the same ends, and on a symmetric mesh the same length too.
/// So each edge that a flip or a split makes has a serial number. The file's edges have 0.
struct Side {
  static constexpr uint32_t kMostNumber = (1U << 26) - 1;

  double length = 0;
  /// The next side round the same edge, as 3 × face + side; itself on a boundary.
  uint32_t mate = 0;
  /// `serial()` if the edge is `made`, and otherwise `open_until()`.
  uint32_t number : 26 = 0;
  uint32_t made : 1 = 0;
  /// Another face on this edge is finished, so the edge can never change.
  uint32_t sealed : 1 = 0;
  /// How many splits it took to make this edge.
  uint32_t depth : 4 = 0;

  /// Faces on this edge may still arrive until this many regions are done.
  [[nodiscard]] uint32_t open_until() const { return made != 0 ? 0 : number; }
  [[nodiscard]] uint32_t serial() const { return made != 0 ? number : 0; }
};

/// Hands out serial numbers. An edge is made either in the patch that owns both its ends or at the
/// interfaces, so odd numbers for the one and even ones for the other keep all twins apart.
class EdgeSerials {
 public:
  enum Maker : uint8_t { kPatch = 1, kInterfaces = 2 };

  explicit EdgeSerials(Maker maker) : first_(maker), next_(maker) {}

  /// A new edge's side. Its other side is a copy.
  Side make(double length, uint32_t mate) {
    if (next_ > Side::kMostNumber) next_ = first_;
    return {length, mate, std::exchange(next_, next_ + 2), 1};
  }

 private:
  uint32_t first_;
  uint32_t next_;
};

struct Face {
  std::array<StoreId, 3> corners;
  std::array<Side, 3> sides;
};

/// A face that no flip will change.
struct FinishedFace {
  std::array<StoreId, 3> corners;
  std::array<float, 3> lengths;
  std::array<uint32_t, 3> serials;
};

inline FinishedFace finish(const Face& face) {
  const auto& [a, b, c] = face.sides;
  return {
      face.corners,
      {static_cast<float>(a.length), static_cast<float>(b.length), static_cast<float>(c.length)},
      {a.serial(), b.serial(), c.serial()}};
}

}  // namespace isofront
