// The faces that a patch finished alone, while they wait in scratch for those of its interfaces.
#pragma once

#include "core/geometry/local_mesh.h"
#include "core/store/intrinsic_face.h"

namespace isofront {

struct InnerMesh {
  /// Over the patch's own vertices. Its edges are sorted by their ends, lengths and serial numbers.
  LocalMesh mesh;
  /// The edges that a face of the interfaces may have too, in rising order, and their serials.
  Indices shared_edges;
  std::span<const uint32_t> serials;

  /// Takes the glued `faces` that are not `waiting`. Their corners are the `owned` vertices from
  /// `first` on.
  static io::Buffer pack(std::span<const Face> faces, std::span<const uint32_t> waiting,
                         StoreId first, uint32_t owned);
  /// No bytes give a mesh without faces.
  static InnerMesh read(std::span<const std::byte> block);
};

}  // namespace isofront
