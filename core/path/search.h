// The search for a shorter path than the one that descends the field.
//
// Descent may pass on the wrong side of a bump, or lead to the wrong source. This follows windows
// from the path's start, in the order of A* with the field as its estimate. Each window remembers
// the one that it came from, so they are filtered as in the wavefront solver but never merged.
#pragma once

#include "core/path/distance_field.h"

namespace isofront {

struct SearchLimits {
  double length;  ///< Of the best path so far.
  /// A path this short ends the search. Without it, the search ends where its estimates exceed the
  /// best length by the field's error.
  std::optional<double> enough;
  double field_error;  ///< The share by which the field may be too high.
  size_t steps;        ///< The most faces to cross.
};

/// The shortest strip that it finds from `start`, if that is shorter than the best so far.
std::optional<TriangleStrip> search_shorter(DistanceField& field, StoreId start,
                                            const SearchLimits& limits, Workspace& work);

}  // namespace isofront
