// From a point of the surface as it was read to its place in the intrinsic triangulation.
//
// Flips keep no record of where the faces went. But a side of the point's face is still a straight
// line of known length between two known vertices, and unfolding finds its direction. The point
// lies at a known angle between two such sides.
#pragma once

#include <optional>

#include "core/surface/locate_point.h"
#include "core/wavefront/paged_half_edges.h"

namespace isofront {

struct IntrinsicPoint {
  PieceId patch;
  uint32_t face;
  std::array<double, 3> distances;  ///< From the face's corners, in the store's unit.
};

class PointLocator {
 public:
  PointLocator(PagedHalfEdges& mesh, double unit, Workspace& work);

  /// Empty if the sides cross too many faces to be found. The point is not on a vertex.
  std::optional<IntrinsicPoint> locate(const LocatedPoint& point);

 private:
  struct Place {
    PieceId patch;
    HalfEdge side;
  };
  /// A direction at the origin: a wedge, and the angle from its start side.
  struct Direction {
    HalfEdge base;
    double angle;
  };
  /// A vertex that is known to be in sight, and the directions in which it has been seen.
  struct Landmark {
    uint32_t vertex;
    double distance;
    std::vector<Direction> sightings;
  };
  struct Sector;

  Place to_owner(Place place, uint32_t corner);
  bool look_round(uint32_t origin, std::span<Landmark> landmarks, uint32_t depth);
  void cross_face(const Sector& sector, std::span<Landmark> landmarks,
                  std::vector<Sector>& sectors);
  void pass_edge(Sector sector, bool mirrored, std::vector<Sector>& sectors);
  std::optional<Direction> between_sides(PieceId patch, std::span<const Landmark> ends,
                                         double corner, double from_first);
  std::optional<IntrinsicPoint> trace(PieceId patch, Direction direction, double length);

  PagedHalfEdges& mesh_;
  double unit_;
  Workspace& work_;
  Partition ids_;
  uint64_t steps_left_ = 0;
};

}  // namespace isofront
