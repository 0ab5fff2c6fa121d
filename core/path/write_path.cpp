#include "core/path/write_path.h"

#include <fmt/format.h>

#include "io/fields/write_distances.h"
#include "io/system/staging.h"

namespace isofront {

void check_path_output(const io::Path& output) {
  io::output_format(output, io::Content::kPolyline);
  io::check_writable(output);
}

void write_path(const GeodesicPath& path, const io::Path& output) {
  constexpr size_t kRunBytes = 64 * io::kKiB;
  io::StagedFile staged(output);
  std::string text = fmt::format("# length {}\n", path.length);
  uint64_t written = 0;
  const auto flush = [&](size_t least) {
    if (text.size() < least) return;
    staged.file().write_at(written, std::as_bytes(std::span(text)));
    written += text.size();
    text.clear();
  };
  for (const auto& [x, y, z] : path.points) {
    text += fmt::format("v {} {} {}\n", x, y, z);
    flush(kRunBytes);
  }
  // A line needs two ends, and some readers take no more.
  if (path.points.size() == 1) text += "l 1 1\n";
  for (size_t i = 1; i < path.points.size(); ++i) {
    text += fmt::format("l {} {}\n", i, i + 1);
    flush(kRunBytes);
  }
  flush(0);
  staged.commit();
}

}  // namespace isofront
