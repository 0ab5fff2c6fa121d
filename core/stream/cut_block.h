// Cuts one block of the level stream out of its patch.
#pragma once

#include "core/stream/bands.h"
#include "core/stream/level_stream.h"

namespace isofront {

/// A patch with everything that is known of its vertices.
struct LevelledPatch {
  const PatchFile& file;
  LocalMesh mesh;
  std::span<const uint32_t> levels;
  std::span<const float> h;
  std::span<const FileId> ids;  ///< Empty for a patch of Steiner vertices.
  std::span<const float> cost;  ///< Empty without a cost.
};

struct CutBlock {
  BlockInfo info;
  std::vector<Interface> interfaces;
  std::vector<uint32_t> level_sizes;  ///< From `info.first_level` on.
  std::array<io::PackedBlock, LevelStream::kParts> parts;
};

CutBlock cut_block(const Bands& bands, PieceId block, const LevelledPatch& patch, bool compress);

}  // namespace isofront
