// The part of the forest that leads from the generators to the sources, cut into arcs.
#pragma once

#include <deque>

#include "core/solve/constraints/cotree.h"

namespace isofront {

/// A generator, a source, or a run of tree edges inside one block that no other path joins. So a
/// path is a short list of arcs, and an edge is in one arc however many paths use it.
struct Arc {
  static constexpr uint32_t kNone = 0;

  /// The arc above, towards the source; a generator has one at each end, and a source none.
  std::array<uint32_t, 2> above{kNone, kNone};
  /// The integral away from the source, or along a generator. A source's is its start distance.
  double sum = 0;
  double compliance = 0;
  /// The constraints that run through it: how many, and the sum of their signed corrections.
  uint32_t loops = 0;
  double correction = 0;

  [[nodiscard]] bool is_source() const { return above[0] == kNone; }
};

/// An edge's place in its arc.
class ArcMark {
 public:
  static constexpr uint32_t kMostArcs = 1U << 30U;

  ArcMark() = default;
  ArcMark(uint32_t arc, bool reversed, bool own)
      : bits_(arc << 2U | (reversed ? 2U : 0U) | (own ? 1U : 0U)) {}

  [[nodiscard]] uint32_t arc() const { return bits_ >> 2U; }
  [[nodiscard]] double sign() const { return (bits_ & 2U) != 0 ? -1 : 1; }
  /// Of two blocks that have the edge, one sums it.
  [[nodiscard]] bool is_own() const { return (bits_ & 1U) != 0; }

 private:
  uint32_t bits_ = 0;
};

struct Arcs {
  /// The first is unused, and the generators follow, those of the shortest paths first.
  std::pmr::deque<Arc> all;
  uint32_t generators = 0;
  /// By inner edge. Only blocks that an arc touches have a page.
  Field<ArcMark> marks;
};

/// Follows all generators' ends up the forest together, in one pass against the stream.
Arcs trace_arcs(PagedStream& levels, io::PagedField<TreeNode>& tree,
                std::pmr::vector<Generator> generators);

}  // namespace isofront
