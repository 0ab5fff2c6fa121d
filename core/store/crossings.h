// The triangles with corners in several patches, filed under each of those patches.
#pragma once

#include <functional>

#include "core/runtime/workspace.h"
#include "core/store/partition.h"
#include "io/blocks/block_file.h"

namespace isofront {

using StoreTriangle = std::array<StoreId, 3>;

/// The crossing triangles that have a corner in one patch.
struct Crossings {
  std::span<const StoreTriangle> triangles;

  static Crossings read(io::BlockReader& reader) { return {reader.next<StoreTriangle>()}; }
};

/// Where each triangle must be seen once, it belongs to the patch of this corner.
inline uint32_t owning_corner(const StoreTriangle& triangle) {
  return static_cast<uint32_t>(std::max(triangle[0], std::max(triangle[1], triangle[2])));
}

/// Shows all crossing triangles to its argument, a run at a time.
using CrossingRuns =
    std::function<void(const std::function<void(std::span<const StoreTriangle>)>&)>;

/// Appends a block of `Crossings` per patch.
void write_crossings(const CrossingRuns& runs, const Partition& patches, io::BlockWriter& writer,
                     bool compress, Workspace& work);

}  // namespace isofront
