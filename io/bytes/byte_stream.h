// The layers under a `ByteSource`: a file, perhaps unpacked, perhaps decoded.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "io/memory/budget.h"

namespace isofront::io {

/// Fills its argument and returns the count, which is short only where the data ends.
using ByteStream = std::function<size_t(std::span<char>)>;

/// Wraps a stream to give other bytes.
using StreamFilter = std::function<ByteStream(ByteStream)>;

/// The filter for gzip, bzip2 or zstd data that begins with `head`; empty for anything else.
/// Its stream throws, naming `name`, where the archive is damaged or cut short.
StreamFilter decompressor_for(std::string_view head, const std::string& name, Budget& budget);

/// Such as "an lz4 archive", if `head` begins one that there is no filter for; otherwise empty.
std::string_view unsupported_archive(std::string_view head);

/// The filter to UTF-8 for UTF-16 or UTF-32 text that begins with `head`; empty for anything else.
StreamFilter decoder_for(std::string_view head);

}  // namespace isofront::io
