// Region by region: cuts patches, stores them as read, and flips them to intrinsic Delaunay.
#pragma once

#include "core/store/as_read_file.h"
#include "core/store/intrinsic_face.h"
#include "core/store/quality.h"
#include "core/store/regions.h"

namespace isofront {

/// The finished faces, before they are gathered by patch.
struct Triangulation {
  explicit Triangulation(const io::Scratch& scratch)
      : inner_faces(scratch), interface_faces(scratch) {}

  Partition patches;  ///< The last ones may hold Steiner vertices.
  /// The faces that each patch finished alone, and where each patch's begin and end.
  io::Spill<FinishedFace> inner_faces;
  std::vector<uint64_t> inner_starts{0};
  io::Spill<FinishedFace> interface_faces;  ///< All others.
  MeanQuality quality;
  MeanQuality quality_as_read;
};

/// Lengths come out as multiples of `unit`. Adds the area and the odd faces to `info`.
Triangulation triangulate(Regions regions, double unit, bool delaunay, AsReadWriter& as_read,
                          MeshInfo& info, Workspace& work);

}  // namespace isofront
