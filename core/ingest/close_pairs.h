// Finding the vertices that lie together, out of core.
#pragma once

#include "core/ingest/ingest.h"

namespace isofront {

/// Links that join two points, directly or through others, exactly when a chain of steps of at
/// most `tolerance` does. There are at most a few per point.
io::Spill<Alias> link_close_points(const io::Spill<Point>& points, double tolerance,
                                   Workspace& work);

}  // namespace isofront
