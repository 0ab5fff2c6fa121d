// What the solver's stages share: a level stream, paged by one scheduler.
#pragma once

#include "core/runtime/mailboxes.h"
#include "core/stream/level_stream.h"
#include "io/blocks/derived_pages.h"

namespace isofront {

class PagedStream {
 public:
  /// `most_task_bytes` bounds what any of the stages pins and allocates for one block.
  PagedStream(const LevelStream& stream, const Seeds& seeds, size_t most_task_bytes,
              Workspace& work);

  /// A field with `size_of(BlockInfo)` values for each block.
  template <class T, class SizeOf>
  Field<T> field(SizeOf size_of) {
    return scheduler.field<T>([this, size_of](size_t b) { return size_of(blocks[b]); });
  }

  /// Wakes the blocks that hold a source.
  [[nodiscard]] Wakes sources() const;
  /// By slot of level 0. Thread-safe.
  [[nodiscard]] std::vector<Seed> seeds(PieceId block);
  /// False for a block of Steiner vertices.
  [[nodiscard]] bool has_file_ids(PieceId block) const;
  /// By own vertex of the block's patch. One that is left out, or is on a ball's rim, gets
  /// infinity.
  [[nodiscard]] std::vector<float> in_patch_order(PieceId block, std::span<const float> by_slot);

  const LevelStream& blocks;
  const Seeds& all_seeds;
  size_t task_bytes;
  Scheduler scheduler;
  io::PagedBlocks<BlockStencil> stencils;
  io::DerivedPages<BlockMesh> meshes;
  io::DerivedPages<BlockIds> ids;

 private:
  io::Buffer build_mesh(PieceId block);
  io::Buffer build_ids(PieceId block);

  io::PagedBlocks<BlockLayout> layouts_;
  io::PagedBlocks<PatchMesh> patch_meshes_;
  io::PagedBlocks<FileIds> patch_ids_;
};

}  // namespace isofront
