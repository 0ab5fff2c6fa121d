// Steepest descent across faces, in a field that is linear on each.
#pragma once

#include "core/path/terrain.h"

namespace isofront {

/// A route from `start`, whose height is finite, to a source. It advances the stage by the share
/// of the height that it has lost, in `kDescentUnits`.
Route descend(Terrain& terrain, StoreId start, Workspace& work);

inline constexpr uint64_t kDescentUnits = 1000;

}  // namespace isofront
