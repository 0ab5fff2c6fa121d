// The faces round the stretched vertices of a block, laid out like a `Stencil`.
#pragma once

#include <array>

#include "core/kernels/stencil.h"

namespace isofront {

/// An entry is one face at one vertex. Other vertices' entries, and the padding, have the cold slot
/// for both other corners.
struct Fans {
  std::span<const uint32_t> row_starts;  ///< By own tile, and the end; empty if there are no rows.
  std::array<io::Indices, 2> corners;
  std::array<std::span<const float>, 2> spokes;  ///< The lengths from the vertex to those corners.
  std::span<const float> bases;                  ///< The length between them.
};

}  // namespace isofront
