// A block's vertices, level by level.
#pragma once

#include <numeric>

#include "core/stream/paged_stream.h"

namespace isofront {

/// The whole of a block's `LevelStream::kIds` part.
struct BlockLevels {
  std::span<const FileId> ids;
  std::span<const uint32_t> sizes;  ///< The own vertices of each level, from the block's first.

  static io::Pinned<BlockLevels> read(PagedStream& levels, PieceId b) {
    return {levels.ids, b, false, [&](const io::LoadedBlock& data) {
              io::BlockReader reader(data.bytes());
              const BlockLevels block{reader.next<FileId>(), reader.next<uint32_t>()};
              block.check(levels.blocks[b], levels.blocks.summary().levels);
              return block;
            }};
  }

  void check(const BlockInfo& info, uint64_t levels) const {
    const uint64_t total = std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
    io::require(total == info.owned && total > 0 && info.first_level + sizes.size() <= levels &&
                    info.sources == (info.first_level == 0 ? sizes[0] : 0),
                "the cache's levels do not match its summary; preprocess the mesh again");
  }
};

}  // namespace isofront
