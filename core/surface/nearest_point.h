// The point of the surface that is nearest to a point in space.
#pragma once

#include "core/surface/surface.h"

namespace isofront {

struct SurfacePoint {
  Point point;
  StoreTriangle face;  ///< A triangle that holds it.
};

/// Reads only the patches whose boxes could hold something nearer. Of equally near faces it takes
/// that with the least file ids. Triangles that repeat a vertex do not count.
std::vector<SurfacePoint> nearest_points(Surface& surface, std::span<const Point> queries,
                                         Workspace& work);

}  // namespace isofront
