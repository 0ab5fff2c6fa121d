// What the solver's stages share: a level stream, paged by one scheduler.
#pragma once

#include "core/schedule/mailboxes.h"
#include "core/stream/level_stream.h"

namespace isofront {

struct StreamWindow {
  StreamWindow(const LevelStream& stream, Workspace& work)
      : blocks(stream),
        scheduler(stream.graph(), stream.task_bytes(), work),
        stencils(stream.stencils(scheduler.pager())),
        meshes(stream.meshes(scheduler.pager())) {}

  /// A field with `size_of(BlockInfo)` values for each block.
  template <class T, class SizeOf>
  Field<T> field(SizeOf size_of) {
    return scheduler.field<T>([this, size_of](size_t b) { return size_of(blocks[b]); });
  }

  /// Wakes the blocks that hold a source.
  [[nodiscard]] Wakes sources() const {
    Wakes seeds;
    for (PieceId b = 0; b < blocks.count(); ++b) {
      if (blocks[b].sources > 0) seeds.add(b, 0);
    }
    return seeds;
  }

  const LevelStream& blocks;
  Scheduler scheduler;
  io::PagedBlocks<BlockStencil> stencils;
  io::PagedBlocks<BlockMesh> meshes;
};

}  // namespace isofront
