#include "tools/cli/summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/memory/budget.h"
#include "io/text/words.h"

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
  constexpr size_t kPointsShown = 2;
  const size_t points = std::min(kPointsShown, sources.points.size());
  for (const auto& [x, y, z] : std::span(sources.points).first(points)) {
    text += text.empty() ? "" : ", ";
    text +=
        std::isinf(z) ? fmt::format("({}, {})", x, y) : fmt::format("({:g}, {:g}, {:g})", x, y, z);
  }
  const size_t more = sources.vertices.size() - shown + sources.points.size() - points;
  if (more > 0) text += fmt::format(" and {} more", format_count(more));
  return text;
}

std::string size_rows(const MeshInfo& mesh) {
  return row("vertices", mesh.vertices) + row("triangles", mesh.triangles);
}

std::string quality_row(const MeshInfo& mesh) {
  if (!mesh.quality) return "";
  return row("triangle quality", fmt::format("{:.3f} as read", *mesh.quality) +
                                     (mesh.flipped_quality ? fmt::format(", {:.3f} after flipping",
                                                                         *mesh.flipped_quality)
                                                           : ""));
}

std::string shape_rows(const MeshInfo& mesh) {
  std::string rows;
  if (mesh.roughness) {
    rows += row("roughness", fmt::format("{:.3g} rad of angle defect per vertex", *mesh.roughness));
  }
  if (mesh.stretched_share)
    rows += row("stretched triangles", format_percent(*mesh.stretched_share));
  return rows;
}

std::string unit_row(const MeshInfo& mesh) {
  return mesh.raster && !mesh.raster->unit.empty() ? row("unit", mesh.raster->unit) : "";
}

std::string raster_rows(const RasterInfo& raster) {
  std::string rows =
      row("raster", fmt::format("{} by {} cells, {} without data", format_count(raster.columns),
                                format_count(raster.rows), format_count(raster.empty_cells)));
  if (raster.transform) {
    const std::array<double, 6>& t = *raster.transform;
    const auto columns = static_cast<double>(raster.columns);
    const auto lines = static_cast<double>(raster.rows);
    rows += row("map", fmt::format("{:.10g},{:.10g} to {:.10g},{:.10g}{}", t[0], t[3],
                                   t[0] + columns * t[1] + lines * t[2],
                                   t[3] + columns * t[4] + lines * t[5],
                                   raster.epsg ? fmt::format(" in EPSG:{}", *raster.epsg) : ""));
  }
  return rows + (raster.z_scale == 1 ? "" : row("z scale", fmt::format("{:.9g}", raster.z_scale)));
}

std::string origin_rows(const MeshInfo& mesh) {
  return (mesh.raster ? raster_rows(*mesh.raster) : "") + unit_row(mesh) +
         (mesh.structure.empty() ? "" : row("structure", io::quote(mesh.structure)));
}

std::string mesh_rows(const MeshInfo& mesh) {
  return size_rows(mesh) + origin_rows(mesh) + row("area", fmt::format("{:.9g}", mesh.area)) +
         row("components", mesh.components) + row("boundary edges", mesh.boundary_edges) +
         row("non-manifold edges", mesh.nonmanifold_edges) +
         row("degenerate faces", mesh.degenerate_faces) +
         row("zero-area faces", mesh.zero_area_faces) + row("repeated faces", mesh.repeated_faces) +
         row("unused vertices", mesh.unused_vertices) +
         row("welded vertices", mesh.welded_vertices) +
         (mesh.crack_vertices ? row("crack vertices", *mesh.crack_vertices) : "") +
         quality_row(mesh) + shape_rows(mesh);
}

std::string levels_row(const CacheInfo& cache) {
  if (cache.levels == 0) return "";
  return row("levels", fmt::format("{}, the widest of {} vertices", format_count(cache.levels),
                                   format_count(cache.widest_level)));
}

std::string cache_rows(const CacheInfo& cache) {
  return row("sources", describe(cache.sources)) + levels_row(cache) +
         row("cache", fmt::format("{}, format {}, compression {}", io::format_bytes(cache.bytes),
                                  cache.format_version, name_of(cache.compression))) +
         row("least memory", fmt::format("{}M", io::divide_up(cache.least_memory, io::kMiB)));
}

std::string convergence_rows(const Convergence& reached) {
  const auto residual = [](std::string_view name, std::optional<double> value) {
    return value ? fmt::format(", {} {:.2g}", name, *value) : "";
  };
  std::string rows;
  if (reached.heat_sweeps > 0) {
    rows += row("heat sweeps",
                format_count(reached.heat_sweeps) + residual("residual", reached.heat_residual));
  }
  if (reached.primal_residual) {
    rows += row("ADMM iterations", format_count(reached.admm_iterations) +
                                       residual("primal residual", reached.primal_residual) +
                                       residual("dual", reached.dual_residual));
  }
  return rows + row_if_any("constraints", reached.cycle_constraints, "on cycles") +
         row_if_any("constraints", reached.source_constraints, "between sources") +
         (reached.converged ? "" : row("converged", "no"));
}

std::string method_rows(const Report& report) {
  if (report.method == Method::kAuto) return "";
  std::string error;
  if (report.method == Method::kWavefront) {
    const double bound = report.tolerance.value_or(0);
    error = bound == 0 ? "exact, to rounding"
                       : fmt::format("at most {} at any vertex", format_percent(bound));
  } else if (report.expected_error) {
    error = fmt::format("expect a mean of about {:.2g}%; --tolerance gives a bound",
                        100 * *report.expected_error);
  } else {
    error = "depends on the mesh; --tolerance gives a bound";
  }
  return row("method", name_of(report.method)) + row("error", error);
}

std::string distance_rows(const Report& report, const SolveOptions& options) {
  return row("sources", describe(report.cache.sources)) + method_rows(report) +
         row("largest distance", fmt::format("{:.7g}", report.largest_distance)) +
         unit_row(report.mesh) + row_if_any("unreached", report.unreached, "at infinity") +
         (report.method == Method::kHeat ? convergence_rows(report.convergence) : "") +
         (options.label_file.empty() ? "" : row("labels", options.label_file.string()));
}

std::string path_rows(const GeodesicPath& path) {
  return method_rows(path.report) + row("length", fmt::format("{:.9g}", path.length)) +
         unit_row(path.report.mesh) + row("points", path.points.size()) +
         (path.report.path_cost ? row("cost", fmt::format("{:.7g}", *path.report.path_cost)) : "");
}

std::string batch_rows(const Report& report) {
  const std::string shape =
      report.columns == 0
          ? row("pairs", report.rows)
          : row("matrix",
                fmt::format("{} by {}, with {} finite entries", format_count(report.rows),
                            format_count(report.columns),
                            format_count(report.rows * report.columns - report.unreached)));
  return shape + method_rows(report) +
         row("largest distance", fmt::format("{:.7g}", report.largest_distance)) +
         unit_row(report.mesh) +
         row_if_any("unreached", report.columns == 0 ? report.unreached : 0, "at infinity");
}

/// The time, and the stages that took most of it.
std::string time_row(const Outcome& outcome) {
  constexpr size_t kShown = 3;
  std::vector<StageReport> stages = outcome.report.stages;
  std::ranges::sort(stages, std::greater(), &StageReport::seconds);
  std::string text = fmt::format("{:.2f} s", outcome.seconds);
  if (stages.size() <= 1 || outcome.seconds < 1) return row("time", text);
  stages.resize(std::min(kShown, stages.size()));
  for (const char* before = " ("; const StageReport& stage : stages) {
    text += fmt::format("{}{} {:.1f}", std::exchange(before, ", "), stage.name, stage.seconds);
  }
  return row("time", text + ')');
}

std::string comparison_rows(const Comparison& c) {
  return row("vertices", c.vertices()) +
         row("mean relative error", format_percent(c.mean_relative_error())) +
         row("largest relative",
             fmt::format("{} at vertex {}", format_percent(c.largest_relative_error()),
                         c.worst_relative_vertex())) +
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
    return size_rows(report.mesh) + details + time_row(outcome) +
           row("peak memory", io::format_bytes(outcome.peak_resident_bytes)) +
           row("output", arguments.output.string());
  };
  switch (arguments.command) {
    case Command::kPreprocess:
      return wrote(cache_rows(report.cache));
    case Command::kSolve:
    case Command::kRun:
      return wrote(distance_rows(report, arguments.solve));
    case Command::kPath:
      return wrote(path_rows(outcome.path));
    case Command::kMatrix:
    case Command::kPairs:
      return wrote(batch_rows(report));
    case Command::kContour:
      return wrote(
          row("lines", fmt::format("{}, of which {} closed", format_count(outcome.contours.count),
                                   format_count(outcome.contours.closed))));
    case Command::kRender:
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

std::string format_count(uint64_t count) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string format_percent(double share) { return fmt::format("{:.4g}%", 100 * share); }

}  // namespace isofront::cli
