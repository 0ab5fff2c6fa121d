// The faces round the stretched vertices of a block, laid out for vector kernels.
#pragma once

#include <array>

#include "core/kernels/stencil.h"

namespace isofront {

/// Faces per row. One row holds the whole fan of nearly any vertex.
inline constexpr uint32_t kFanRow = 8;

/// An entry is one face at one vertex. The padding has the cold slot for both other corners.
struct Fans {
  /// By own tile: how many stretched vertices come before it. Empty if the block has none.
  std::span<const uint32_t> first_fans;
  std::span<const uint32_t> row_starts;  ///< By stretched vertex, and the end.
  std::array<io::Indices, 2> corners;
  std::array<std::span<const float>, 2> spokes;  ///< The lengths from the vertex to those corners.
  std::span<const float> bases;                  ///< The length between them.
};

}  // namespace isofront
