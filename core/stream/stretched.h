// Vertices where heat cannot give the direction of the distance.
//
// Heat spreads evenly only where its decay length is at least that of all edges round a vertex, but
// relaxes in few steps only where it is at most about that of the shortest. On needles no length
// does both: a grid of 20 : 1 cells would come out 74% wrong. Such vertices take φ from their faces
// by the eikonal equation instead, and so do those at which a cost jumps.
#pragma once

#include "core/kernels/fans.h"
#include "core/stream/block_mesh.h"

namespace isofront {

/// How many rows the `Fans` of the stencil's stretched vertices have.
uint32_t count_fan_rows(const Stencil& stencil, const LocalMesh& mesh);

/// A block of arrays for `read_fans`, and a bound on its size.
io::Buffer build_fans(const Stencil& stencil, const BlockMesh& block);
size_t fan_bytes(size_t slots, size_t rows);
Fans read_fans(std::span<const std::byte> block);

}  // namespace isofront
