// Files with two vertex indices a row.
#pragma once

#include <array>

#include "io/bytes/byte_source.h"
#include "io/external/spill.h"

namespace isofront::io {

using VertexPair = std::array<uint64_t, 2>;

/// Reads a .npy of the shape (n, 2), or text with at most one line of column names. The result is
/// never empty.
Spill<VertexPair> read_pairs(ByteSource& source, const Scratch& scratch);

}  // namespace isofront::io
