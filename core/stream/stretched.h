// Vertices where heat cannot give the direction of the distance.
//
// Heat spreads evenly only where its decay length is at least that of all edges round a vertex, but
// relaxes in few steps only where it is at most about that of the shortest. On needles no length
// does both: a grid of 20 : 1 cells would come out 74% wrong. Such vertices take φ from their faces
// by the eikonal equation instead, and so do those at which a cost jumps.
#pragma once

#include <vector>

#include "core/geometry/local_mesh.h"
#include "core/kernels/fans.h"
#include "io/memory/buffer.h"

namespace isofront {

/// By own tile: the lanes whose vertices are stretched. `lengths` is by entry.
std::vector<uint16_t> find_stretched(const Stencil& stencil, std::span<const float> lengths);

/// `Fans::row_starts` for the stencil's stretched vertices.
std::vector<uint32_t> fan_row_starts(const Stencil& stencil, const LocalMesh& mesh);

/// A block of arrays for `read_fans`, and a bound on its size.
io::Buffer build_fans(const Stencil& stencil, const LocalMesh& mesh);
size_t fan_bytes(size_t slots, size_t rows);
Fans read_fans(std::span<const std::byte> block);

}  // namespace isofront
