// Distributes a mesh into regions of space, each of which fits in memory.
#pragma once

#include "core/ingest/ingest.h"
#include "core/store/partition.h"
#include "core/store/spatial_split.h"
#include "io/external/buckets.h"

namespace isofront {

/// A vertex's region's first id, plus its `PlacedVertex::arrival`.
enum class RegionId : uint32_t {};
using RegionTriangle = std::array<RegionId, 3>;

struct Regions {
  Partition ranges;
  io::Buckets<PlacedVertex> vertices;
  io::Buckets<RegionTriangle> triangles;  ///< Each in the first region that has one of its corners.
};

/// The budget below which a mesh has too many regions for their buffers.
size_t least_region_budget(uint64_t vertices);

/// Consumes the spills, so that their disk space is free for the next stage.
Regions distribute_into_regions(io::Spill<Point> points, io::Spill<Triangle> triangles,
                                Workspace& work);

}  // namespace isofront
