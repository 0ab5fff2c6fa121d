// An exact search for a shorter path, as far as a fixed amount of work goes.
//
// Where a mesh is coarse or a source is near, a field is a few percent wrong, and may lead round
// the wrong side of a bump or to the wrong source. This propagates windows with the filter of Xin
// and Wang (2009), in the order of A* with the field as its estimate.
#pragma once

#include "core/path/distance_field.h"

namespace isofront {

/// The shortest strip that it finds from `start`, if that is shorter than `length`.
std::optional<TriangleStrip> search_shorter(DistanceField& field, StoreId start, double length,
                                            Workspace& work);

}  // namespace isofront
