// Gathers the finished faces by patch, and gives each patch its edges, halo and interfaces.
#pragma once

#include "core/store/triangulate.h"
#include "io/blocks/block_file.h"

namespace isofront {

/// One end of a boundary edge, at a vertex of the mesh file.
struct BoundaryEnd {
  StoreId id;
  uint32_t patch;
  uint32_t vertex;  ///< Within the patch.
  float length;
};

/// Writes the `PatchFile`, and counts the odd edges and the unused vertices in `info`. `boundary`
/// gets its ends in the order of their vertices.
io::File assemble_patches(Triangulation triangulation, io::BlockWriter writer, bool compress,
                          MeshInfo& info, io::Spill<BoundaryEnd>& boundary, Workspace& work);

}  // namespace isofront
