// The straight ways from the vertices of the first two levels to their sources.
#pragma once

#include "core/stream/paged_stream.h"

namespace isofront {

/// Among several sources, a source edge is not the shortest if the way through the vertex's other
/// neighbours is shorter by this factor, which the error of that way does not explain.
inline constexpr double kClearlyShorter = 0.8;

struct SourceEdge {
  float length = kCold;
  uint32_t slot = 0;  ///< The source vertex; for a seed, its own.
};

/// For each slot of level 0 or 1: its distance as a seed, or its shortest edge to a source vertex.
std::vector<SourceEdge> find_source_edges(PagedStream& levels, PieceId block,
                                          std::span<const float> phi);

}  // namespace isofront
