// The surface as it was read: positions and triangles, patch by patch and within the budget.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/store/mesh_store.h"

namespace isofront {

/// A patch as a small mesh that stands alone. Every vertex of the file is one patch's own, and
/// every triangle is in one patch: with its winding, welded, and kept even if it is degenerate.
struct SurfacePatch {
  uint32_t owned = 0;  ///< The own vertices come first, and then the corners in other patches.
  std::vector<StoreId> store_ids;
  std::vector<FileId> ids;
  std::vector<Point> points;
  std::vector<std::array<uint32_t, 3>> triangles;
};

/// While it lives it holds blocks of mesh.blocks, which nothing else may then read from the same
/// `MeshStore`. To walk from face to face, see `Stars`.
class Surface {
 public:
  /// Which triangles a patch comes with: its own, or all that have a corner in it.
  enum Extent : bool { kOwnTriangles, kWholeStars };

  /// Keeps up to `share` of the budget as its working set. A store of format 1 is first indexed in
  /// scratch.
  Surface(const MeshStore& store, Workspace& work, double share = 0.25);

  [[nodiscard]] const MeshStore& store() const { return store_; }
  /// The patches, as ranges of store ids.
  [[nodiscard]] const Partition& patches() const { return patches_; }

  /// Thread-safe. The caller accounts for `task_bytes`, as a task of the workspace does.
  [[nodiscard]] SurfacePatch read(size_t patch, Extent extent = kOwnTriangles);
  /// A bound on what `read` pins and allocates.
  [[nodiscard]] size_t task_bytes() const { return task_bytes_; }

  /// Reads all patches in parallel, and advances the stage by one for each. `task` may allocate
  /// `extra_bytes`, and may return a second step; these run one at a time, in the patches' order.
  using Task = std::function<std::function<void()>(size_t patch, SurfacePatch&& content)>;
  void for_each_patch(size_t extra_bytes, const Task& task);

  /// By patch, the least box round its triangles. For format 1 the first call reads all patches.
  /// Not thread-safe.
  [[nodiscard]] std::span<const Box> boxes();

  /// The stored parts of a patch, over its own vertices. Thread-safe.
  [[nodiscard]] io::Pinned<FileIds> file_ids(size_t patch) { return ids_.read(patch); }
  [[nodiscard]] io::Pinned<PatchGeometry> geometry(size_t patch) { return geometry_.read(patch); }
  [[nodiscard]] io::Pinned<Crossings> crossings(size_t patch) { return crossings_.read(patch); }
  /// Bounds on the triangles that have a corner in a patch, and on their vertices.
  [[nodiscard]] size_t most_vertices(size_t patch) const;
  [[nodiscard]] size_t most_triangles(size_t patch) const;
  [[nodiscard]] io::Pager& pager() { return pager_; }

  /// The store id of a vertex of the file, or of the vertex that it was welded to. It searches
  /// the patches' lists of ids.
  [[nodiscard]] StoreId find(FileId vertex);

 private:
  void prefetch(size_t patch) const;

  const MeshStore& store_;
  Workspace& work_;
  Partition patches_;
  std::unique_ptr<io::BlockFile> index_;  // The crossings by patch, for format 1.
  io::Grant tables_;
  io::Pager pager_;
  io::PagedBlocks<FileIds> ids_;
  io::PagedBlocks<PatchGeometry> geometry_;
  io::PagedBlocks<Crossings> crossings_;
  io::Array<Box> boxes_;
  size_t task_bytes_ = 0;
};

/// Reads and checks all of mesh.blocks, and throws at the first damage. It needs no scratch, and
/// advances the stage by one for each patch of the file's own vertices.
void verify_surface(const MeshStore& store, Workspace& work);

/// `store.info()`, with τ measured by a scan if the store is of format 1.
MeshInfo measure_quality(const MeshStore& store, Workspace& work);

}  // namespace isofront
