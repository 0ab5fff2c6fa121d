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
      : inner_meshes(scratch), interface_faces(scratch) {}

  Partition patches;  ///< The last ones may hold Steiner vertices.
  /// Each patch's `InnerMesh`, and the bytes at which they begin and end.
  io::Spill<std::byte> inner_meshes;
  std::vector<uint64_t> inner_starts{0};
  io::Spill<FinishedFace> interface_faces;  ///< All other faces.
  MeanQuality quality;
  MeanQuality quality_as_read;
};

/// Lengths come out as multiples of `unit`. Adds the area and the odd faces to `info`.
Triangulation triangulate(Regions regions, double unit, bool delaunay, AsReadWriter& as_read,
                          MeshInfo& info, Workspace& work);

}  // namespace isofront
