// Makes a block of the level stream from its patch.
#pragma once

#include "core/stream/level_stream.h"

namespace isofront {

/// For a patch that no source reaches.
inline constexpr PieceId kNoBlock = UINT32_MAX;

/// A patch with everything that is known of its vertices.
struct LevelledPatch {
  const PatchFile& file;
  PieceId id;
  LocalMesh mesh;
  std::span<const uint32_t> levels;
  Scales h;
  std::span<const uint8_t> inside;  ///< 1 within a `Ball`; empty without one.
  std::span<const float> cost;      ///< Empty without a cost.
};

struct CutBlock {
  BlockInfo info;
  std::vector<Interface> interfaces;
  std::vector<LevelRun> levels;
  std::array<io::PackedBlock, LevelStream::kParts> parts;
};

/// `block_of` is by patch.
CutBlock cut_block(std::span<const PieceId> block_of, const LevelledPatch& patch, bool compress);

}  // namespace isofront
