// intrinsic.blocks: the intrinsic triangulation, a block per patch. See docs/format.md.
#pragma once

#include "core/geometry/local_mesh.h"
#include "core/runtime/piece_graph.h"
#include "io/blocks/block_file.h"
#include "io/blocks/paged_blocks.h"

namespace isofront {

/// A patch numbers its own vertices in store order, and then its halo, also in store order. Its
/// edges are sorted by their ends' store ids and then by length, so all patches agree on the order
/// of the edges that they share, and they list the faces that they share in the same order too.
///
/// Two sides are the same edge exactly if they have the same number. Before format 3, twins of
/// equal length were taken for one edge of four faces.
struct PatchMesh {
  LocalMesh mesh;
  Indices exports;

  static PatchMesh read(io::BlockReader& reader) {
    return {LocalMesh::read(reader), reader.next_indices()};
  }
};

struct PatchInfo {
  uint32_t owned = 0;
  uint32_t halo = 0;
  uint32_t edges = 0;
  uint32_t faces = 0;

  [[nodiscard]] size_t vertices() const { return size_t{owned} + halo; }
};

/// What a stage's work on one patch pins and allocates, in bytes per element. The defaults allow
/// for reading the patch and for a few arrays of its size.
struct PatchTask {
  size_t per_vertex = 56;
  size_t per_edge = 64;
  size_t per_face = 24;

  [[nodiscard]] size_t bytes_on(const PatchInfo& patch) const {
    return patch.vertices() * per_vertex + patch.edges * per_edge + patch.faces * per_face;
  }
};

/// For planning before the store is built: a full patch with a halo of eight times its width.
inline constexpr PatchInfo kFullPatch{.owned = 16384, .halo = 1024, .edges = 51200, .faces = 33792};
/// Likewise. Patches do not span regions, so in little memory they are three quarters full.
constexpr size_t expected_patches(uint64_t vertices) { return vertices / 12288 + 1; }

class PatchFile {
 public:
  /// The last block of the file.
  static io::PackedBlock pack_summary(std::span<const PatchInfo> patches, const PieceGraph& graph);

  explicit PatchFile(io::File file);

  [[nodiscard]] const io::BlockFile& file() const { return file_; }
  [[nodiscard]] const PieceGraph& graph() const { return graph_; }
  [[nodiscard]] size_t count() const { return patches_.size(); }
  const PatchInfo& operator[](size_t patch) const { return patches_[patch]; }
  [[nodiscard]] size_t table_bytes() const;
  /// The bytes of `task` on the largest patch.
  [[nodiscard]] size_t task_bytes(const PatchTask& task = {}) const;

  [[nodiscard]] io::PagedBlocks<PatchMesh> meshes(io::Pager& pager) const;

 private:
  io::BlockFile file_;
  std::vector<PatchInfo> patches_;
  PieceGraph graph_;
};

}  // namespace isofront
