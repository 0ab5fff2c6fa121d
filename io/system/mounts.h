// The mounted file systems, as proc(5) lists them in /proc/self/mountinfo.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/system/file.h"

namespace isofront::io {

struct Mount {
  Path root;   ///< The directory of the file system that is mounted.
  Path point;  ///< Where it appears.
  std::string type;
  std::string options;  ///< The file system's own, separated by commas.
};

/// In the order of mounting. Empty if the list cannot be read.
std::vector<Mount> read_mounts(const Path& list = "/proc/self/mountinfo");

/// Whether `item` is one of a comma-separated `list`.
bool has_item(std::string_view list, std::string_view item);

/// Whether `path` is `directory` or lies below it. Both are absolute and normal.
bool is_within(const Path& path, const Path& directory);

}  // namespace isofront::io
