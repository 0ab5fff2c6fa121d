// The edges and faces that a subdivision cuts, as tables on disk.
#pragma once

#include <array>
#include <cstdint>

#include "core/ingest/ingest.h"

namespace isofront {

/// Side i runs from corner i to corner i + 1.
struct ParentFace {
  Triangle corners;
  std::array<uint32_t, 3> edges;
};

/// An edge's two ends, the smaller id first (and the third unused), or a face's corners.
using ParentPoints = std::array<Point, 3>;

/// Edges in order of their ends' ids, and faces in the mesh's order.
struct Parents {
  explicit Parents(const io::Scratch& scratch) : edges(scratch), faces(scratch) {}

  io::Spill<std::array<FileId, 2>> edges;
  io::Spill<ParentFace> faces;  ///< Their edge numbers are only right if 32 bits hold them.
};

Parents number_edges(const io::Spill<Triangle>& triangles, Workspace& work);

/// The positions of every edge, and then of every face.
io::Spill<ParentPoints> locate_parents(const Parents& parents, const io::Spill<Point>& points,
                                       Workspace& work);

}  // namespace isofront
