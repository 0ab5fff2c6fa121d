// A distance per vertex on the disk, of which a path reads a few.
#pragma once

#include "core/store/mesh_store.h"
#include "io/fields/npy_header.h"
#include "io/mesh/mesh_types.h"

namespace isofront {

class FieldFile {
 public:
  /// An empty one in scratch, to `append` to.
  explicit FieldFile(const io::Scratch& scratch);
  /// Uses a dense .npy in place, and copies any other layout to scratch. Throws unless there is a
  /// value for each vertex of the `store`.
  static FieldFile open(const io::Path& path, const MeshStore& store, Workspace& work);

  void append(std::span<const float> distances);

  /// Throws if the value is negative or NaN.
  [[nodiscard]] double at(FileId vertex) const;
  /// For messages.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  FieldFile() = default;
  static std::optional<FieldFile> in_place(const io::Path& path, uint64_t vertices,
                                           io::Budget& budget);

  io::File file_;
  std::string name_ = "the solved field";
  io::NpyField type_{.kind = 'f', .width = sizeof(float)};
  uint64_t start_ = 0;
  uint64_t appended_ = 0;
};

}  // namespace isofront
