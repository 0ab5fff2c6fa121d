// From the store and a set of sources to a level stream.
#pragma once

#include "core/stream/costs.h"
#include "core/stream/level_stream.h"

namespace isofront {

/// Disk per vertex that a stream may need.
inline constexpr uint64_t kStreamDiskPerVertex = 44;

/// The least budget for `build_stream`, beside the store's own tables.
size_t least_stream_budget(const MeshStore& store, const Sources& sources);
/// The same without the sources' part, before the store is built.
size_t expected_stream_budget(uint64_t vertices);

/// One breadth-first search over the store, and one pass that makes blocks of its patches. With a
/// finite `reach`, in the mesh's units, the stream holds only that `Ball`. With `costs`, the
/// stream's lengths and the `reach` are weighted by them.
std::unique_ptr<LevelStream> build_stream(const MeshStore& store, const Sources& sources,
                                          io::BlockWriter writer, bool compress, Workspace& work,
                                          double reach = std::numeric_limits<double>::infinity(),
                                          const Costs* costs = nullptr);

}  // namespace isofront
