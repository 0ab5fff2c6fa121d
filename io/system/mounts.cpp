#include "io/system/mounts.h"

#include <algorithm>
#include <fstream>
#include <sstream>

namespace isofront::io {
namespace {

/// The kernel writes a space, a tab, a line feed or a backslash as \ and three octal digits.
std::string unescape_octal(std::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\' || i + 3 >= text.size()) {
      plain += text[i];
      continue;
    }
    plain += static_cast<char>((text[i + 1] & 7) << 6 | (text[i + 2] & 7) << 3 | (text[i + 3] & 7));
    i += 3;
  }
  return plain;
}

}  // namespace

std::vector<Mount> read_mounts(const Path& list) {
  std::vector<Mount> mounts;
  std::ifstream file(list);
  for (std::string line; std::getline(file, line);) {
    // ID PARENT DEVICE ROOT POINT FLAGS [TAG...] - TYPE SOURCE OPTIONS
    const size_t dash = line.find(" - ");
    if (dash == std::string::npos) continue;
    std::string skipped;
    std::string root;
    std::string point;
    std::string type;
    std::istringstream(line) >> skipped >> skipped >> skipped >> root >> point;
    std::istringstream(line.substr(dash + 3)) >> type;
    mounts.push_back(
        {unescape_octal(root), unescape_octal(point), type, line.substr(line.rfind(' ') + 1)});
  }
  return mounts;
}

bool has_item(std::string_view list, std::string_view item) {
  const auto enclosed = [](std::string_view text) { return ',' + std::string(text) + ','; };
  return enclosed(list).find(enclosed(item)) != std::string::npos;
}

bool is_within(const Path& path, const Path& directory) {
  return std::mismatch(directory.begin(), directory.end(), path.begin(), path.end()).first ==
         directory.end();
}

}  // namespace isofront::io
