// From a mesh file to flat arrays on disk.
#pragma once

#include <optional>
#include <variant>

#include "core/runtime/workspace.h"
#include "io/external/spill.h"
#include "io/mesh/mesh_metadata.h"
#include "io/mesh/mesh_types.h"

namespace isofront {

/// A vertex that was welded away. No triangle uses `copy`, and `original` < `copy`.
struct Alias {
  FileId original;
  FileId copy;
};

/// A mesh with finite points, at least one triangle, and every corner in range.
struct SpilledMesh {
  explicit SpilledMesh(const io::Scratch& scratch)
      : points(scratch), triangles(scratch), aliases(scratch) {}

  io::Spill<Point> points;        ///< One per vertex of the file, in its order.
  io::Spill<Triangle> triangles;  ///< In no promised order; they may repeat a corner.
  io::Spill<Alias> aliases;       ///< Sorted by `original`, which is never itself a copy.
  io::MeshMetadata metadata;
};

/// The most disk that a cache and its scratch files take together, and the same with compression.
inline constexpr uint64_t kDiskPerVertex = 128;
inline constexpr uint64_t kPackedDiskPerVertex = 72;

/// A mesh file, or arrays.
using MeshInput = std::variant<io::Path, MeshView>;

/// Reads a mesh within the budget, triangulating its polygons and welding if asked. If a
/// header gives the count of vertices, it first requires `disk_per_vertex` of scratch for each.
/// Only a raster takes a `z_scale`.
SpilledMesh ingest_mesh(const MeshInput& input, std::optional<double> weld, Workspace& work,
                        uint64_t disk_per_vertex = kDiskPerVertex,
                        std::optional<double> z_scale = {});

}  // namespace isofront
