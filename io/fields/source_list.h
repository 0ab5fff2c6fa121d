// Files of sources, as people type and save them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "io/mesh/mesh_types.h"
#include "io/system/file.h"
#include "isofront/raster.h"

namespace isofront::io {

class ByteSource;

/// Reads vertex indices from a plain list, from the column of a table that its header names as the
/// index, from a .npy vector or from a FreeSurfer label. Anything else is refused, with what it
/// looks like. The result is never empty.
std::vector<uint64_t> read_source_list(const Path& path);
std::vector<uint64_t> read_source_list(ByteSource& source);

/// Reads indices from an option's value, such as "0,17", which has no header. Throws a
/// `UsageError` that calls the text `name`.
std::vector<uint64_t> parse_source_list(std::string_view text, std::string_view name);

/// Reads a point a row: from .npy, from text, or from the columns of a table that its header names
/// x, y and z. A point with two coordinates gets `missing_z`. The result is never empty.
std::vector<Point> read_source_points(ByteSource& source, double missing_z);

struct SourceMask {
  std::vector<uint64_t> vertices;  ///< Whose value is neither 0 nor NaN. Never empty.
  std::optional<uint64_t> size;    ///< The count of values, if the format gives it.
  std::optional<RasterInfo> grid;  ///< If it is a raster.
};

/// Reads a file with a value per vertex. A long label is sorted in `scratch_directory`.
SourceMask read_source_mask(ByteSource& source, const Path& scratch_directory);

}  // namespace isofront::io
