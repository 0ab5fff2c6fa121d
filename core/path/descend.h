// Steepest descent across faces, in a field that is linear on each.
#pragma once

#include "core/path/distance_field.h"
#include "core/path/funnel.h"

namespace isofront {

/// A strip from `start`, whose value is finite, to a source. It advances the stage by the share of
/// that value that it has descended, in `kDescentUnits`.
TriangleStrip descend(DistanceField& field, StoreId start, Workspace& work);

/// The line of steepest descent itself, up to the vertex at which a strip would be finished. That
/// is the path under a cost, where no straight line is the shortest.
std::vector<Crossing> descend_steeply(DistanceField& field, StoreId start, Workspace& work);

inline constexpr uint64_t kDescentUnits = 1000;

}  // namespace isofront
