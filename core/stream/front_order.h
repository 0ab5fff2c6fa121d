// The order of a block's vertices within their levels.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace isofront {

/// Lays each level out along the front, and the next one back again. A tile is then a short stretch
/// of the front, whose vertices the heat reaches and leaves at about the same time.
///
/// The vertices are numbered from 0, level by level. `from` and `to` are the ends of the edges
/// among them. Returns the vertices in their new order.
std::vector<uint32_t> front_order(std::span<const uint32_t> level_sizes,
                                  std::span<const uint32_t> from, std::span<const uint32_t> to);

}  // namespace isofront
