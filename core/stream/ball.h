// The part of the surface round the sources, for a solve within a radius.
#pragma once

#include "core/runtime/scheduler.h"
#include "core/store/as_read_file.h"
#include "core/store/patch_file.h"
#include "core/stream/costs.h"

namespace isofront {

/// The vertices within a `reach` of the sources along edges, and the faces that touch them. Those
/// faces' other corners are the ball's rim. It reads only the patches that it enters.
class Ball {
 public:
  /// The sources are the vertices of level 0 in the patches that `sources` wakes. With `costs`, an
  /// edge counts as long as it costs.
  Ball(const PatchFile& patches, io::PagedField<uint32_t>& levels, const Wakes& sources,
       double reach, const Costs* costs, Scheduler& scheduler);

  /// A patch's `mesh` without what lies outside. Vertices keep their numbers, and edges their
  /// order.
  [[nodiscard]] LocalMeshData crop(PieceId patch, const LocalMesh& mesh) const;
  /// 1 for each vertex of a patch or its halo that is inside. The ball must enter the patch.
  [[nodiscard]] std::vector<uint8_t> inside(PieceId patch) const;

 private:
  Field<float> distances_;  // Infinite outside. A patch without a face in the ball has no page.
};

}  // namespace isofront
