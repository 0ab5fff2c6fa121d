// The parts of isolines that lie in one patch each, and joining them out of core.
#pragma once

#include <array>
#include <compare>

#include "core/runtime/workspace.h"
#include "core/store/partition.h"
#include "io/external/external_sort.h"
#include "io/polylines/polylines.h"

namespace isofront {

/// An edge that an isoline crosses, from its end at or below the level to that above it.
struct CrossedEdge {
  StoreId below;
  StoreId above;

  auto operator<=>(const CrossedEdge&) const = default;  // NOLINT(*-use-nullptr): its own "0".
};

class Strands {
 public:
  explicit Strands(Workspace& work);

  void add_point(const Point& point) { points_.push(point); }
  /// Makes a strand of the points since the last one. Its first and last lie on these edges.
  void end_strand(uint32_t level, CrossedEdge first, CrossedEdge last);

  /// Joins the strands whose ends lie on the same edge. `levels` has the value of each level.
  io::Polylines join(std::span<const double> levels) &&;

 private:
  struct Strand {
    uint64_t first_point;
    uint32_t points;
    uint32_t level;
  };
  /// The ends of strand s are 2s and 2s + 1.
  struct End {
    uint32_t level;
    CrossedEdge edge;
    uint64_t number;

    auto operator<=>(const End&) const = default;  // NOLINT(*-use-nullptr): its own "0".
  };
  /// By end of a strand: the end that it is joined to, or `kFree`.
  using Partners = std::array<uint64_t, 2>;
  static constexpr uint64_t kFree = UINT64_MAX;

  io::Spill<Partners> pair_ends();
  void follow(uint64_t start, double level, const io::Spill<Partners>& partners,
              std::vector<bool>& taken, io::Polylines& lines) const;

  Workspace& work_;
  io::Spill<Point> points_;
  io::Spill<Strand> strands_;
  io::ExternalSort<End> ends_;
  uint64_t ended_ = 0;
};

}  // namespace isofront
