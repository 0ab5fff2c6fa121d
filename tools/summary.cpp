#include "tools/summary.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/budget.h"

namespace isofront::cli {
namespace {

std::string row(std::string_view label, std::string_view value) {
  return fmt::format("{:<21}{}\n", label, value);
}

std::string row(std::string_view label, uint64_t count) { return row(label, format_count(count)); }

std::string row_if_any(std::string_view label, uint64_t count, std::string_view meaning) {
  return count == 0 ? "" : row(label, fmt::format("{} ({})", format_count(count), meaning));
}

std::string describe(const Sources& sources) {
  constexpr size_t kShown = 8;
  std::string text = sources.boundary ? "the boundary" : "";
  const size_t shown = std::min(kShown, sources.vertices.size());
  for (size_t i = 0; i < shown; ++i) {
    text += fmt::format("{}{}", text.empty() ? "" : ", ", sources.vertices[i]);
  }
  if (shown < sources.vertices.size()) {
    text += fmt::format(" and {} more", format_count(sources.vertices.size() - shown));
  }
  return text;
}

std::string size_rows(const MeshInfo& mesh) {
  return row("vertices", mesh.vertices) + row("triangles", mesh.triangles);
}

std::string mesh_rows(const MeshInfo& mesh) {
  return size_rows(mesh) + row("area", fmt::format("{:.9g}", mesh.area)) +
         row("components", mesh.components) + row("boundary edges", mesh.boundary_edges) +
         row("non-manifold edges", mesh.nonmanifold_edges) +
         row("degenerate faces", mesh.degenerate_faces) +
         row("zero-area faces", mesh.zero_area_faces) + row("repeated faces", mesh.repeated_faces) +
         row("unused vertices", mesh.unused_vertices) +
         row("welded vertices", mesh.welded_vertices);
}

std::string cache_rows(const CacheInfo& cache) {
  return row("sources", describe(cache.sources)) +
         row("levels", fmt::format("{}, the widest of {} vertices", format_count(cache.levels),
                                   format_count(cache.widest_level))) +
         row("cache", fmt::format("{}, format {}, compression {}", io::format_bytes(cache.bytes),
                                  cache.format_version, name_of(cache.compression))) +
         row("least memory", fmt::format("{}M", io::divide_up(cache.least_memory, io::kMiB)));
}

std::string distance_rows(const Report& report) {
  return row("sources", describe(report.cache.sources)) +
         row("largest distance", fmt::format("{:.7g}", report.largest_distance)) +
         row_if_any("unreached", report.unreached, "at infinity");
}

std::string comparison_rows(const Comparison& c) {
  return row("vertices", c.vertices()) +
         row("mean relative error", format_percent(c.mean_relative_error())) +
         row("largest error",
             fmt::format("{:.4g} at vertex {}, {} of the largest distance", c.largest_error(),
                         c.worst_vertex(), format_percent(c.largest_error_share()))) +
         row_if_any("mismatched", c.mismatched(), "NaN, or infinite on one side only") +
         row_if_any("missed sources", c.missed_sources(), "0 in the reference only") +
         row_if_any("unreached", c.unreached(), "infinite on both sides; left out");
}

}  // namespace

std::string summary(const Arguments& arguments, const Outcome& outcome) {
  const Report& report = outcome.report;
  const auto wrote = [&](const std::string& details) {
    if (arguments.quiet) return std::string();
    return size_rows(report.mesh) + details +
           row("time", fmt::format("{:.2f} s", outcome.seconds)) +
           row("peak memory", io::format_bytes(outcome.peak_resident_bytes)) +
           row("output", arguments.output.string());
  };
  switch (arguments.command) {
    case Command::kPreprocess:
      return wrote(cache_rows(report.cache));
    case Command::kSolve:
    case Command::kRun:
      return wrote(distance_rows(report));
    case Command::kSubdivide:
      return wrote("");
    case Command::kInfo:
      return mesh_rows(report.mesh) + (outcome.has_cache() ? cache_rows(report.cache) : "");
    case Command::kVerify:
      return arguments.quiet ? ""
                             : fmt::format("{} is intact: {} checked\n", arguments.input.string(),
                                           io::format_bytes(report.cache.bytes));
    case Command::kCompare:
      return comparison_rows(outcome.comparison);
  }
  return "";
}

std::string name_of(Compression compression) {
  return compression == Compression::kZstd ? "zstd" : "none";
}

std::string format_count(uint64_t count) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string format_percent(double share) { return fmt::format("{:.4g}%", 100 * share); }

}  // namespace isofront::cli
