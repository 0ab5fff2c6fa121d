// Text that holds vertex indices and nothing else.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// Reads indices between line ends, commas, semicolons or spaces, after any title lines. Throws,
/// naming the line, if the text may be a table or may have commas inside its numbers.
std::vector<uint64_t> read_plain_list(ByteSource& source);

/// Reads indices that have no title. Throws an `Error` that has only the cause.
std::vector<uint64_t> parse_indices(std::string_view text);
/// Likewise, for one.
uint64_t parse_index(std::string_view word);

}  // namespace isofront::io
