// The windows of Chen and Han (1990): bundles of straight lines, followed from face to face.
#pragma once

#include <optional>

#include "core/geometry/unfold.h"
#include "core/surface/stars.h"

namespace isofront {

/// The rays from an origin that reach an edge, unfolded so that the origin is at zero. The edge's
/// end `a` is on their left.
struct Window {
  Edge edge;
  StoreId behind;  ///< The third corner of the face that they come through.
  std::array<Flat, 2> ends;
  std::array<Flat, 2> rays;  ///< The leftmost and the rightmost, as unit vectors.

  /// All rays from a point of a face to one of its sides, unless they have no width.
  static std::optional<Window> across(Stars& stars, const Point& origin, Edge edge, StoreId behind);

  /// Where the two rays meet the edge, from 0 at `a` to 1 at `b`.
  [[nodiscard]] std::array<double, 2> interval() const;
  [[nodiscard]] Flat at(double t) const { return ends[0] + (ends[1] - ends[0]) * t; }
  /// The length of the shortest ray.
  [[nodiscard]] double gap() const;
};

/// What becomes of a window in the next face.
struct Passage {
  Passage(Stars& stars, const Window& window, StoreId apex);

  Flat image;  ///< Of the apex.
  bool sees_apex = false;
  std::array<std::optional<Window>, 2> windows;  ///< On its left, and on its right.
};

}  // namespace isofront
