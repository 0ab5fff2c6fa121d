// Tree-cotree decomposition (Eppstein, "Dynamic generators of topologically embedded graphs").
#pragma once

#include <memory_resource>

#include "core/solve/constraints/bfs_tree.h"

namespace isofront {

/// An edge in neither the forest nor the cotree. With the tree paths from its two ends it makes a
/// path from a source to a source.
struct Generator {
  std::array<Address, 2> ends;
  uint32_t rank = 0;  ///< Its `parallel_rank`.
  std::array<uint32_t, 2> levels{};
};

/// The cotree joins the faces, and the outside of every boundary, across edges outside the forest.
/// It takes the edges far from the sources first, which leaves short paths (Erickson and
/// Whittlesey, 2005). A connected surface of genus g with b > 0 boundary loops and k sources has 2g
/// + b − 1 + k − 1 generators, or 2g + k − 1 if it is closed. The cotree crosses no non-manifold
/// edge, which may leave more than are needed but never too few.
std::pmr::vector<Generator> find_generators(PagedStream& levels, io::PagedField<TreeNode>& tree,
                                            std::pmr::memory_resource& memory);

}  // namespace isofront
