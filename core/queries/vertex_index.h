// From a vertex of the mesh file to its place in the store.
#pragma once

#include <optional>

#include "core/store/mesh_store.h"
#include "core/wavefront/local_wavefront.h"

namespace isofront {

/// The first few questions are answered by a search of all patches. Then it writes a table to
/// scratch, which takes about as long as those did. Not thread-safe.
class VertexIndex {
 public:
  VertexIndex(const MeshStore& store, io::PagedBlocks<FileIds>& ids, Workspace& work)
      : store_(store), ids_(ids), work_(work) {}

  /// Says that so many questions are about to come.
  void expect(uint64_t questions);
  /// A welded vertex has the place of its original.
  PatchVertex find(FileId vertex);

 private:
  [[nodiscard]] PatchVertex search(FileId vertex) const;
  void write_table();

  const MeshStore& store_;
  io::PagedBlocks<FileIds>& ids_;
  Workspace& work_;
  uint64_t questions_ = 0;
  std::optional<io::Spill<PatchVertex>> table_;
};

}  // namespace isofront
