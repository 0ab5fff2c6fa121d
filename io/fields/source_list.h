// Lists of vertex indices, as people type and save them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/system/file.h"

namespace isofront::io {

class ByteSource;

/// Reads indices separated by line ends, commas, semicolons or spaces, after any title or header
/// lines. Throws, naming the line, on anything ambiguous and on a list without an index.
std::vector<uint64_t> read_source_list(const Path& path);
std::vector<uint64_t> read_source_list(ByteSource& source);

/// Reads indices from an option's value, such as "0,17", which has no header. Throws a
/// `UsageError` that calls the text `name`.
std::vector<uint64_t> parse_source_list(std::string_view text, std::string_view name);

}  // namespace isofront::io
