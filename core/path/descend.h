// Steepest descent across faces, in a field that is linear on each.
#pragma once

#include "core/path/distance_field.h"

namespace isofront {

/// A strip from `start`, whose height is finite, to a source. It advances the stage by the share
/// of the height that it has lost, in `kDescentUnits`.
TriangleStrip descend(DistanceField& field, StoreId start, Workspace& work);

inline constexpr uint64_t kDescentUnits = 1000;

}  // namespace isofront
