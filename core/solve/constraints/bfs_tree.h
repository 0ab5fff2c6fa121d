// The breadth-first forest: a tree for each source.
#pragma once

#include "core/stream/paged_stream.h"

namespace isofront {

/// Names a vertex across blocks.
struct Address {
  PieceId block = 0;
  uint32_t slot = 0;
  auto operator<=>(const Address&) const = default;  // NOLINT(*-use-nullptr): its own "0".
};

struct TreeNode {
  Address self;
  Address parent;  ///< A source is its own.
  uint32_t level = 0;
  FileId id{};
  bool operator==(const TreeNode&) const = default;
};

/// Scratch disk for the forest, with its halos.
inline constexpr uint64_t kTreeScratchPerVertex = 32;

/// A vertex's parent is the neighbour one level up that comes first in the mesh file, so that the
/// forest does not depend on how the mesh is cut. By slot, with the halos.
Field<TreeNode> grow_tree(PagedStream& levels);

/// How many edges before this inner edge have the same two ends. Every block counts the same.
uint32_t parallel_rank(const LocalMesh& mesh, size_t edge);

/// The slot of the end that this inner edge joins to its parent, if there is one.
std::optional<uint32_t> child_of(const LocalMesh& mesh, std::span<const TreeNode> nodes,
                                 size_t edge);

}  // namespace isofront
