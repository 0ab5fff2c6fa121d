// The shortest path along a strip: the funnel of Lee and Preparata (1984) in its unfolded faces.
#pragma once

#include <vector>

#include "core/path/angular_coordinates.h"
#include "core/path/triangle_strip.h"

namespace isofront {

struct Crossing {
  Edge portal;
  double t;  ///< From its end `a` to `b`.
};

/// A straight line from a vertex to the next that the path touches, or to its end.
struct Leg {
  StoreId from{};
  Heading leaving;
  Heading arriving;  ///< Backwards, from the vertex that it reaches.
  std::vector<Crossing> crossings;
  double length = 0;
};

struct PulledPath {
  std::vector<Leg> legs;
  /// Its `point` is set whatever the kind.
  Ending ending;
  StoreId last{};  ///< If it ends at a vertex.

  [[nodiscard]] double length() const;
  /// From the start to the end. Each two in a row differ, and lie in one face.
  [[nodiscard]] std::vector<Point> polyline(Stars& stars) const;
};

/// What `pull` allocates, the strip and the result included.
inline constexpr size_t kBytesPerPortal = 192;

/// By side, left and right: the vertices that lie between the path and the chord of a run of its
/// bends. They would hinder it one after another if those gave way.
using Obstacles = std::array<std::vector<StoreId>, 2>;

PulledPath pull(Stars& stars, const TriangleStrip& strip, Obstacles* obstacles = nullptr);

}  // namespace isofront
