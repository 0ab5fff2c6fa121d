// levels.blocks: the vertices that the sources reach, in BFS level order. See docs/format.md.
//
// A block is what the sources reach of one patch: a compact part of the surface, with its vertices
// in level order. The blocks are in the order of their first levels.
#pragma once

#include <memory>

#include "core/sources/seeds.h"
#include "core/stream/block_mesh.h"
#include "core/stream/stencil_layout.h"

namespace isofront {

/// How far ahead a pass over the blocks asks the disk to read.
inline constexpr size_t kPrefetchBlocks = 32;

/// All that the heat reads of a block.
struct BlockStencil {
  Stencil stencil;
  Indices exports;                  ///< Slots.
  std::span<const float> log_mass;  ///< For `LevelStream::sharpness`.

  static BlockStencil read(io::BlockReader& reader) {
    return {read_stencil(reader), reader.next_indices(), reader.next<float>()};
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
  /// A block has two parts, so that each stage maps only what it reads.
  enum Part : uint8_t { kStencil, kLayout, kParts };

  /// The last block of the file.
  static io::PackedBlock pack_summary(const StreamSummary& summary, const Sources& sources,
                                      std::span<const Seed> point_seeds,
                                      std::span<const BlockInfo> blocks, const PieceGraph& graph);

  /// Throws unless the file was made from `store`, which must outlive it. Only a temporary stream
  /// `has_cost`.
  LevelStream(io::File file, const MeshStore& store, bool has_cost = false);

  /// A stream of format 1 or 2 gives only its summary. To solve, cut a new one for its sources.
  [[nodiscard]] bool has_blocks() const { return file_.version() >= 3; }
  [[nodiscard]] const MeshStore& store() const { return store_; }
  [[nodiscard]] const io::BlockFile& file() const { return file_; }
  [[nodiscard]] const StreamSummary& summary() const { return summary_; }
  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] std::span<const Seed> point_seeds() const { return point_seeds_; }
  [[nodiscard]] const PieceGraph& graph() const { return graph_; }
  [[nodiscard]] float sharpness() const { return sharpness_; }
  [[nodiscard]] size_t count() const { return blocks_.size(); }
  const BlockInfo& operator[](size_t block) const { return blocks_[block]; }
  /// Without the lists of `sources`, which are outside the budget.
  [[nodiscard]] size_t table_bytes() const;

  /// The size of a block's `BlockMesh`.
  [[nodiscard]] size_t mesh_bytes(size_t block) const;
  /// The most that reading one block's stencil and mesh pins, together with what a stage
  /// `allocates` for it.
  [[nodiscard]] size_t task_bytes(size_t (*allocates)(const BlockInfo&)) const;

  [[nodiscard]] io::PagedBlocks<BlockStencil> stencils(io::Pager& pager) const;
  [[nodiscard]] io::PagedBlocks<BlockLayout> layouts(io::Pager& pager) const;

 private:
  void check_blocks() const;

  io::BlockFile file_;
  const MeshStore& store_;
  bool has_cost_;
  StreamSummary summary_;
  Sources sources_;
  std::vector<Seed> point_seeds_;
  std::vector<BlockInfo> blocks_;
  PieceGraph graph_;
  float sharpness_ = 0;
};

}  // namespace isofront
