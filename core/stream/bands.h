// Which blocks a level stream has.
#pragma once

#include <compare>

#include "core/runtime/scheduler.h"
#include "core/store/patch_file.h"

namespace isofront {

/// A block is the part of a band of levels that lies in one patch.
struct BlockPlace {
  uint32_t band = 0;
  PieceId patch = 0;
  auto operator<=>(const BlockPlace&) const = default;  // NOLINT(*-use-nullptr): its own "0".
};

class Bands {
 public:
  Bands(const PatchFile& patches, io::PagedField<uint32_t>& levels, Scheduler& scheduler);

  /// In the stream's order.
  [[nodiscard]] const std::vector<BlockPlace>& blocks() const { return blocks_; }
  [[nodiscard]] Range levels_of(uint32_t band) const { return {starts_[band], starts_[band + 1]}; }
  /// The block that holds the vertices of `patch` at `level`.
  [[nodiscard]] PieceId block_of(PieceId patch, uint32_t level) const;
  [[nodiscard]] uint64_t vertices() const { return vertices_; }

 private:
  [[nodiscard]] uint32_t band_of(uint32_t level) const;

  std::vector<uint32_t> starts_;  // Each band's first level, and a level beyond the last.
  std::vector<BlockPlace> blocks_;
  uint64_t vertices_ = 0;
};

}  // namespace isofront
