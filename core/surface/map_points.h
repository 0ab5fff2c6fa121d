// From a point on a raster's map to the surface above it.
#pragma once

#include <span>
#include <vector>

#include "core/surface/stars.h"

namespace isofront {

/// Whether a point has only x and y: its z is `Sources::kOnMap` or `Sources::kOnMapOrPlane`.
inline bool lacks_height(const Point& point) { return std::isinf(point[2]); }

/// Throws a `UsageError` for a point that cannot be meant for such a mesh: one on a map that the
/// mesh does not have, or off that map, or three coordinates that seem to be in degrees.
void check_map_points(const io::MeshMetadata& mesh, std::span<const Point> points);

/// The `points` in the surface's space. One on a cell that no face uses is refused. If any is on a
/// map, this searches the patches' lists of ids once.
std::vector<Point> lift_map_points(Surface& surface, Stars& stars, std::span<const Point> points,
                                   Workspace& work);

}  // namespace isofront
