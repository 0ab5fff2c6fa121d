#include "core/path/write_path.h"

#include <fmt/format.h>

#include "core/runtime/workspace.h"
#include "io/mesh/output_formats.h"
#include "io/polylines/polylines.h"

namespace isofront {
namespace {

/// Unlike other polylines, a path has an "l" for each segment.
void write_obj_path(const GeodesicPath& path, const io::Path& output) {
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

}  // namespace

void write_path(const GeodesicPath& path, const io::Path& output, const io::MeshMetadata& mesh,
                const Resources& resources) {
  if (io::extension_of(output) == ".obj") return write_obj_path(path, output);
  Workspace work(resources, io::directory_of(output));
  io::Polylines lines(work.scratch(), "length");
  lines.points.append(path.points);
  lines.end_line(path.length);
  const auto warn = [&](const std::string& text) { work.warn(text); };
  io::write_polylines(lines, output, {mesh, work.scratch(), warn}).commit();
}

}  // namespace isofront
