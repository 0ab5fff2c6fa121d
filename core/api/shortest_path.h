// `shortest_path` on a workspace that the caller provides.
#pragma once

#include "core/api/cache.h"

namespace isofront {

/// Leaves the report's stages to the caller.
GeodesicPath find_path(const CacheFiles& cache, uint64_t vertex, const Sources& sources,
                       const io::Path& field, const SolveOptions& options, Workspace& work);

}  // namespace isofront
