// The input mesh with its distances and labels, as a file that viewers open.
#pragma once

#include <span>

#include "core/store/mesh_store.h"
#include "io/external/spill.h"
#include "io/mesh/output_formats.h"
#include "io/system/staging.h"

namespace isofront {

/// Whether the extension is that of a format for a mesh with values.
bool is_mesh_result(const io::Path& path);

/// Writes every vertex of the input in its order, with exact coordinates, and the triangles as
/// read. See docs/pictures.md. Nothing appears at the path before the file is committed.
class MeshResult {
 public:
  MeshResult(const MeshStore& store, io::Path output, Workspace& work);

  /// A bound on the file and its scratch together.
  static uint64_t disk_bytes(const MeshStore& store);
  /// It allows for a quarter of the budget being held elsewhere.
  static size_t least_budget(const MeshStore& store);

  /// Takes the next vertices, in the order of the mesh file.
  void append(std::span<const float> distances, std::span<const int32_t> labels);
  /// Does the work, as a stage of its own. Nothing else may be reading the store's mesh.blocks.
  [[nodiscard]] io::StagedFile finish();

  struct Value {
    float distance;
    int32_t label;
  };

 private:
  const MeshStore& store_;
  io::Path output_;
  const io::OutputFormat& format_;
  Workspace& work_;
  io::Spill<Value> values_;
  float largest_ = 0;  // Of the finite distances.
};

}  // namespace isofront
