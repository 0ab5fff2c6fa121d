// From a strip to a geodesic that is locally shortest.
//
// A path that turns at a vertex by less than π on some side is shorter on that side. So it is led
// round there and pulled again, until no such vertex is left (Xin and Wang 2007).
#pragma once

#include "core/path/distance_field.h"
#include "core/path/funnel.h"

namespace isofront {

/// The end moves too, along the boundary or from one source vertex to the next.
PulledPath straighten(DistanceField& field, const TriangleStrip& strip, Workspace& work);

}  // namespace isofront
