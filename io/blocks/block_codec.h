// Compression of blocks: differences and byte planes, then zstd.
#pragma once

#include <span>

#include "io/memory/buffer.h"

namespace isofront::io {

/// One zstd frame, padded with zeros to whole pages.
Buffer compress_block(std::span<const std::byte> block);

/// The block of `size` bytes that `packed` holds. Throws `Malformed` if it holds none.
Buffer decompress_block(std::span<const std::byte> packed, size_t size);

}  // namespace isofront::io
