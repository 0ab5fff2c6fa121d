#include "tools/cli/json.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/api/settings.h"
#include "tools/cli/console.h"

namespace isofront::cli {
namespace {

Json as_json(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json as_json(const RasterInfo& raster) {
  return {{"columns", raster.columns},
          {"rows", raster.rows},
          {"empty_cells", raster.empty_cells},
          {"transform", raster.transform ? Json(*raster.transform) : Json()},
          {"epsg", raster.epsg ? Json(*raster.epsg) : Json()},
          {"unit", raster.unit.empty() ? Json() : Json(raster.unit)},
          {"z_scale", raster.z_scale}};
}

Json as_json(const MeshInfo& mesh) {
  return {{"vertices", mesh.vertices},
          {"triangles", mesh.triangles},
          {"area", mesh.area},
          {"components", mesh.components},
          {"boundary_edges", mesh.boundary_edges},
          {"nonmanifold_edges", mesh.nonmanifold_edges},
          {"degenerate_faces", mesh.degenerate_faces},
          {"zero_area_faces", mesh.zero_area_faces},
          {"repeated_faces", mesh.repeated_faces},
          {"unused_vertices", mesh.unused_vertices},
          {"welded_vertices", mesh.welded_vertices},
          {"quality", as_json(mesh.quality)},
          {"flipped_quality", as_json(mesh.flipped_quality)},
          {"roughness", as_json(mesh.roughness)},
          {"stretched_share", as_json(mesh.stretched_share)},
          {"raster", mesh.raster ? as_json(*mesh.raster) : Json()},
          {"structure", mesh.structure.empty() ? Json() : Json(mesh.structure)},
          {"crack_vertices", mesh.crack_vertices ? Json(*mesh.crack_vertices) : Json()},
          {"crack_weld", as_json(mesh.crack_weld)}};
}

/// The two lists are left empty, for `print_json_report` to fill in.
Json as_json(const CacheInfo& cache) {
  return {{"format_version", cache.format_version},
          {"compression", name_of(cache.compression)},
          {"sources", Json::array()},
          {"source_points", Json::array()},
          {"source_boundary", cache.sources.boundary},
          {"levels", cache.levels},
          {"widest_level", cache.widest_level},
          {"bytes", cache.bytes},
          {"stream_bytes", cache.stream_bytes},
          {"least_memory", cache.least_memory}};
}

Json as_json(const Convergence& reached) {
  return {{"converged", reached.converged},
          {"heat_sweeps", reached.heat_sweeps},
          {"heat_residual", as_json(reached.heat_residual)},
          {"admm_iterations", reached.admm_iterations},
          {"primal_residual", as_json(reached.primal_residual)},
          {"dual_residual", as_json(reached.dual_residual)},
          {"cycle_constraints", reached.cycle_constraints},
          {"source_constraints", reached.source_constraints}};
}

Json method_json(const Report& report) {
  return {{"method", report.method == Method::kAuto ? Json() : Json(name_of(report.method))},
          {"tolerance", as_json(report.tolerance)},
          {"expected_error", as_json(report.expected_error)}};
}

Json as_json(uint64_t vertex) { return vertex; }

/// A point on a raster's map has two coordinates.
Json as_json(const std::array<double, 3>& point) {
  return std::isinf(point[2]) ? Json::array({point[0], point[1]}) : Json(point);
}

/// Prints `text` up to the end of its empty list `name`, with `entries` in that, and returns the
/// rest.
template <class Entry>
std::string_view print_with_list(std::string_view text, const std::string& name,
                                 const std::vector<Entry>& entries) {
  if (entries.empty()) return text;
  constexpr size_t kPieceBytes = size_t{1} << 16;
  const std::string opening = "\n  \"" + name + "\": [";  // No JSON string holds a line break.
  const size_t end = text.find(opening) + opening.size();
  std::string piece(text.substr(0, end));
  for (const Entry& entry : entries) {
    piece += &entry == entries.data() ? "\n    " : ",\n    ";
    piece += as_json(entry).dump();
    if (piece.size() >= kPieceBytes) print(std::exchange(piece, {}));
  }
  print(piece + "\n  ");
  return text.substr(end);
}

}  // namespace

Json as_json(const StageReport& stage) {
  return {{"name", stage.name},
          {"start", stage.start},
          {"seconds", stage.seconds},
          {"bytes_read", stage.bytes_read},
          {"bytes_written", stage.bytes_written},
          {"minor_faults", stage.minor_faults},
          {"major_faults", stage.major_faults},
          {"heat_updates", stage.heat_updates}};
}

Json as_json(const Comparison& comparison) {
  return {{"vertices", comparison.vertices()},
          {"mean_relative_error", comparison.mean_relative_error()},
          {"largest_relative_error", comparison.largest_relative_error()},
          {"largest_error", comparison.largest_error()},
          {"largest_error_share", comparison.largest_error_share()},
          {"worst_vertex", comparison.worst_vertex()},
          {"largest_distance", comparison.largest_distance()},
          {"mismatched", comparison.mismatched()},
          {"missed_sources", comparison.missed_sources()},
          {"unreached", comparison.unreached()}};
}

std::string json_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

void print_json_report(const Arguments& arguments, const Outcome& outcome) {
  const Report& report = outcome.report;
  Json json{{"command", arguments.command_name}, {"input", arguments.input.string()}};
  if (!arguments.output.empty()) json["output"] = arguments.output.string();

  if (arguments.command == Command::kCompare) {
    json["reference"] = arguments.reference.string();
    json.update(as_json(outcome.comparison));
  } else if (arguments.command == Command::kSubdivide) {
    json["vertices"] = report.mesh.vertices;
    json["triangles"] = report.mesh.triangles;
  } else {
    json.update(as_json(report.mesh));
  }
  if (outcome.has_cache()) json.update(as_json(report.cache));
  if (arguments.command == Command::kSolve || arguments.command == Command::kRun) {
    json.update(method_json(report));
    json["unreached"] = report.unreached;
    json["largest_distance"] = report.largest_distance;
    json.update(as_json(report.convergence));
    const auto& labels = arguments.solve.label_file;
    if (!labels.empty()) json["labels"] = labels.string();
  }
  if (arguments.command == Command::kPath) {
    json.update(method_json(report));
    const auto& start = arguments.target.value();
    json["to"] = start.index() == 0 ? as_json(std::get<0>(start)) : Json();
    if (start.index() == 1) json["to_point"] = as_json(std::get<1>(start));
    if (report.path_cost) json["cost"] = *report.path_cost;
    json["length"] = outcome.path.length;
    json["points"] = outcome.path.points.size();
  }
  if (arguments.command == Command::kMatrix || arguments.command == Command::kPairs) {
    json.update(method_json(report));
    json["rows"] = report.rows;
    if (arguments.command == Command::kMatrix) json["columns"] = report.columns;
    json["unreached"] = report.unreached;
    json["largest_distance"] = report.largest_distance;
  }
  if (arguments.command == Command::kContour) {
    json["lines"] = outcome.contours.count;
    json["closed_lines"] = outcome.contours.closed;
  }

  json["warnings"] = outcome.warnings;
  json["stages"] = Json::array();
  for (const StageReport& stage : report.stages) json["stages"].push_back(as_json(stage));
  json["seconds"] = outcome.seconds;
  json["memory"] = arguments.resources.memory;
  json["peak_resident_bytes"] = outcome.peak_resident_bytes;

  const std::string text = json_text(json);
  if (!outcome.has_cache()) return print(text);
  const Sources& sources = report.cache.sources;
  const std::string_view rest = print_with_list(text, "sources", sources.vertices);
  print(print_with_list(rest, "source_points", sources.points));
}

}  // namespace isofront::cli
