// levels.blocks: the vertices that the sources reach, in BFS level order. See docs/format.md.
//
// The levels come in bands, and a band is cut along the front where the store's patches meet. Each
// such piece is a block: a compact part of the surface, with its vertices in level order. Edges
// join only equal or adjacent levels, and so only equal or adjacent bands.
#pragma once

#include <memory>

#include "core/kernels/stencil.h"
#include "core/sources/seeds.h"
#include "core/stream/stencil_layout.h"

namespace isofront {

/// How far ahead a pass over the blocks asks the disk to read.
inline constexpr size_t kPrefetchBlocks = 32;

struct BlockInfo {
  uint32_t owned = 0;
  uint32_t halo = 0;
  /// The inner edges have an own end, and come first. The rest are imported, in that order.
  uint32_t inner_edges = 0;
  uint32_t edges = 0;
  uint32_t faces = 0;
  uint32_t first_level = 0;
  /// The vertices of level 0 and then those of level 1 come first.
  uint32_t sources = 0;
  uint32_t beside_sources = 0;
  uint32_t fan_rows = 0;
  uint32_t patch = 0;
  float mean_length = 0;

  [[nodiscard]] size_t own_slots() const { return io::round_up(owned, kTile); }
  [[nodiscard]] size_t slots() const { return own_slots() + io::round_up(size_t{halo} + 1, kTile); }
};

/// A block has three parts, so that each stage maps only what it reads.
struct BlockStencil {
  Stencil stencil;
  Indices exports;  ///< Slots.

  static BlockStencil read(io::BlockReader& reader) {
    BlockStencil block{read_stencil(reader), reader.next_indices()};
    if (!reader.done()) block.stencil.cost = reader.next<float>();  // Only in a temporary stream.
    return block;
  }
};

struct BlockMesh {
  LocalMesh mesh;   ///< Over slots.
  Indices exports;  ///< Edges.

  static BlockMesh read(io::BlockReader& reader) {
    return {LocalMesh::read(reader), reader.next_indices()};
  }
};

struct StreamSummary {
  uint64_t store_fingerprint = 0;
  uint64_t boundary_sources = 0;  ///< 1 if the boundary was asked for.
  uint64_t levels = 0;
  uint64_t widest_level = 0;
};

class LevelStream {
 public:
  enum Part : uint8_t { kStencil, kMesh, kIds, kParts };

  /// The last block of the file.
  static io::PackedBlock pack_summary(const StreamSummary& summary, const Sources& sources,
                                      std::span<const Seed> point_seeds,
                                      std::span<const BlockInfo> blocks, const PieceGraph& graph);

  /// Throws unless the file was made from `store`. Only a temporary stream is of a `Ball`.
  LevelStream(io::File file, const MeshStore& store, bool of_ball = false);

  [[nodiscard]] const io::BlockFile& file() const { return file_; }
  [[nodiscard]] const StreamSummary& summary() const { return summary_; }
  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] std::span<const Seed> point_seeds() const { return point_seeds_; }
  [[nodiscard]] const PieceGraph& graph() const { return graph_; }
  [[nodiscard]] size_t count() const { return blocks_.size(); }
  const BlockInfo& operator[](size_t block) const { return blocks_[block]; }
  /// Without the lists of `sources`, which are outside the budget.
  [[nodiscard]] size_t table_bytes() const;
  /// The most that reading one block pins, together with what a stage `allocates` for it.
  [[nodiscard]] size_t task_bytes(size_t (*allocates)(const BlockInfo&) = nullptr) const;

  [[nodiscard]] io::PagedBlocks<BlockStencil> stencils(io::Pager& pager) const;
  [[nodiscard]] io::PagedBlocks<BlockMesh> meshes(io::Pager& pager) const;
  [[nodiscard]] io::PagedBlocks<FileIds> file_ids(io::Pager& pager) const;

 private:
  io::BlockFile file_;
  uint64_t id_limit_;
  StreamSummary summary_;
  Sources sources_;
  std::vector<Seed> point_seeds_;
  std::vector<BlockInfo> blocks_;
  PieceGraph graph_;
};

}  // namespace isofront
