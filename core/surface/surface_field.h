// A file of distances, joined to the patches of a surface.
#pragma once

#include <functional>
#include <span>

#include "core/surface/surface.h"
#include "io/external/spill.h"

namespace isofront {

/// Reads exactly one distance per vertex, in any layout.
io::Spill<float> read_field(const io::Path& path, const MeshStore& store, Workspace& work);

/// The mesh, and the field's largest value and count of infinite ones.
Report describe_field(const MeshStore& store, const io::Spill<float>& distances);

class SurfaceField {
 public:
  /// `distances` are in the order of the mesh file.
  SurfaceField(const MeshStore& store, const io::Spill<float>& distances, Workspace& work);

  [[nodiscard]] size_t patches() const { return starts_.size() - 1; }
  /// Round the triangles; an unused vertex does not widen it.
  [[nodiscard]] const Box& bounds() const { return bounds_; }

  /// Calls `visit` on every patch, from several threads at once and in no order, and advances the
  /// stage by one for each. It may allocate `bytes`, and `vertex_bytes` for each vertex.
  using Visit =
      std::function<void(size_t index, const SurfacePatch&, std::span<const float> distances)>;
  void for_each_patch(size_t bytes, size_t vertex_bytes, const Visit& visit);

  /// Likewise, but what `visit` returns is run afterwards, one at a time and in the patches' order.
  /// Its arguments last until then.
  using OrderedVisit =
      std::function<std::function<void()>(const SurfacePatch&, std::span<const float> distances)>;
  void for_each_patch_in_order(size_t vertex_bytes, const OrderedVisit& visit);

 private:
  Surface surface_;
  io::Array<uint64_t> starts_;  // Of each patch in `by_patch_`, and the end.
  io::Spill<float> by_patch_;
  size_t most_vertices_ = 0;
  Box bounds_;
};

}  // namespace isofront
