// Windows on the surface as it was read, where a walk finds its faces through `Stars`.
#pragma once

#include <optional>

#include "core/geometry/window.h"
#include "core/surface/stars.h"

namespace isofront {

/// A window with its place. It is measured from the end `a` of the edge.
struct Beam {
  Edge edge;
  StoreId behind;  ///< The third corner of the face that the rays come through.
  double length;   ///< Of the edge.
  Window window;

  /// All rays from a point of a face to one of its sides, unless they have no width. The point is
  /// at the distance `offset`.
  static std::optional<Beam> across(Stars& stars, const Point& origin, double offset, Edge edge,
                                    StoreId behind);
};

/// What becomes of a beam in the next face.
struct Passage {
  Passage(Stars& stars, const Beam& beam, StoreId apex);

  FaceFrame face;
  std::optional<double> to_apex;             ///< Its distance, if a ray meets it.
  std::array<std::optional<Beam>, 2> beams;  ///< On the side from `a`, and on the side to `b`.
};

}  // namespace isofront
