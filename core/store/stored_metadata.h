// What a mesh file says beside its geometry, as the last arrays of mesh.blocks' summary.
#pragma once

#include "io/blocks/block.h"
#include "io/mesh/mesh_metadata.h"

namespace isofront {

/// All 0 for a mesh that is not a raster. Its layout is the format's.
struct StoredRaster {
  uint64_t width = 0;
  uint64_t height = 0;
  uint64_t empty_cells = 0;
  double z_scale = 0;
};

/// Adds nothing if the `metadata` is empty. Both it and the `record`, which this fills, must
/// outlive the `builder`.
void add_metadata(const io::MeshMetadata& metadata, StoredRaster& record,
                  io::BlockBuilder& builder);

/// Throws `Malformed` unless it suits a mesh of so many `vertices`.
io::MeshMetadata read_metadata(io::BlockReader& reader, uint64_t vertices);

}  // namespace isofront
