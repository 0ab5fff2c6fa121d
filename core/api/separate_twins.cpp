#include "core/api/separate_twins.h"

#include <fmt/format.h>

#include "core/api/pipeline.h"
#include "core/surface/spill_surface.h"

namespace isofront {

std::unique_ptr<MeshStore> separate_twins(const MeshStore& store, Workspace& work) {
  constexpr unsigned kFirstFormatWithTwins = 3;
  const unsigned format = store.patches().file().version();
  if (format >= kFirstFormatWithTwins || store.summary().nonmanifold_edges == 0) return nullptr;

  work.warn(fmt::format(
      "this cache of format {} has non-manifold edges, so the wavefront must first triangulate it "
      "again; preprocess the mesh anew to spare that time",
      format));
  io::require_disk(work.scratch().directory, store.vertices() * kDiskPerVertex, "a new store");
  work.begin_stage("read", store.first_steiner_patch());
  return build_store(spill_surface(store, work), {.delaunay = store.summary().delaunay != 0},
                     temporary_files(work), work);
}

}  // namespace isofront
