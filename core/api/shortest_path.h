// `shortest_path` on a workspace that the caller provides.
#pragma once

#include <variant>

#include "core/api/cache.h"

namespace isofront {

/// A vertex of the file, or a point in space.
using PathStart = std::variant<uint64_t, Point>;

/// Leaves the report's stages to the caller.
GeodesicPath find_path(const CacheFiles& cache, const PathStart& start, const Sources& sources,
                       const io::Path& field, const SolveOptions& options, Workspace& work);

GeodesicPath find_path(const io::Path& cache, const PathStart& start, const Sources& sources,
                       const io::Path& field, const SolveOptions& options,
                       const Resources& resources);

}  // namespace isofront
