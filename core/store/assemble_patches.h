// Gathers the finished faces by patch, and gives each patch its edges, halo and interfaces.
#pragma once

#include "core/store/triangulate.h"
#include "io/blocks/block_file.h"

namespace isofront {

/// Writes the `PatchFile`, and counts the odd edges and the unused vertices in `info`.
io::File assemble_patches(Triangulation triangulation, io::BlockWriter writer, bool compress,
                          MeshInfo& info, Workspace& work);

}  // namespace isofront
