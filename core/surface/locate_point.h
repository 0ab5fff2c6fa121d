// From a point in space to a source on the surface.
#pragma once

#include <span>
#include <vector>

#include "core/surface/nearest_point.h"
#include "core/surface/stars.h"

namespace isofront {

/// A vertex that a straight line on the surface joins to the point, and its length in mesh units.
struct PointSeed {
  FileId vertex;
  double distance;
};

struct LocatedPoint {
  Point point;    ///< The nearest point of the surface.
  double offset;  ///< How far the query was from it.
  /// The corners of its face and the vertices in view round it, nearest first, each once. A point
  /// on a vertex has that seed alone, at 0.
  std::vector<PointSeed> seeds;
  StoreTriangle face;  ///< The face that holds it, with its corners merged as `Stars` merges them.
  /// The same corners as they are stored, and their positions.
  StoreTriangle stored_face;
  std::array<Point, 3> corners;

  [[nodiscard]] bool is_vertex() const { return seeds.front().distance == 0; }
};

/// Reads only the patches whose boxes could hold something nearer. Of equally near faces it takes
/// that with the least file ids, so the result depends on neither the budget nor the threads. A
/// point may be on a raster's map: see `Sources::kOnMap`.
std::vector<LocatedPoint> locate_points(const MeshStore& store, std::span<const Point> queries,
                                        Workspace& work);
std::vector<LocatedPoint> locate_points(Surface& surface, Stars& stars,
                                        std::span<const Point> given, Workspace& work);

/// The edges that the straight line from a seed to its point crosses, in that order.
std::vector<Edge> edges_from_seed(Stars& stars, const LocatedPoint& point, StoreId seed);

}  // namespace isofront
