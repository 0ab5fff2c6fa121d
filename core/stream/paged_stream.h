// What the solver's stages share: a level stream, paged by one scheduler.
#pragma once

#include "core/runtime/mailboxes.h"
#include "core/stream/level_stream.h"

namespace isofront {

struct PagedStream {
  /// `most_task_bytes` bounds what any of the stages pins and allocates for one block.
  PagedStream(const LevelStream& stream, const Seeds& seeds, size_t most_task_bytes,
              Workspace& work)
      : blocks(stream),
        all_seeds(seeds),
        task_bytes(most_task_bytes),
        scheduler(stream.graph(), task_bytes, work),
        stencils(stream.stencils(scheduler.pager())),
        meshes(stream.meshes(scheduler.pager())),
        ids(stream.file_ids(scheduler.pager())) {}

  /// A field with `size_of(BlockInfo)` values for each block.
  template <class T, class SizeOf>
  Field<T> field(SizeOf size_of) {
    return scheduler.field<T>([this, size_of](size_t b) { return size_of(blocks[b]); });
  }

  /// Wakes the blocks that hold a source.
  [[nodiscard]] Wakes sources() const {
    Wakes wakes;
    for (PieceId b = 0; b < blocks.count(); ++b) {
      if (blocks[b].sources > 0) wakes.add(b, 0);
    }
    return wakes;
  }

  /// By slot of level 0. Thread-safe.
  [[nodiscard]] std::vector<Seed> seeds(PieceId block) {
    std::vector<Seed> found(blocks[block].sources);
    if (found.empty()) return found;
    const auto part = ids.read(block);
    for (size_t slot = 0; slot < found.size(); ++slot) found[slot] = all_seeds.of(part.ids[slot]);
    return found;
  }

  /// Unmaps a finished block now, so that one thread need not unmap them all at the end.
  void drop(PieceId block) {
    stencils.drop(block);
    meshes.drop(block);
    ids.drop(block);
  }

  const LevelStream& blocks;
  const Seeds& all_seeds;
  size_t task_bytes;
  Scheduler scheduler;
  io::PagedBlocks<BlockStencil> stencils;
  io::PagedBlocks<BlockMesh> meshes;
  io::PagedBlocks<FileIds> ids;
};

}  // namespace isofront
