// The public `contours`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/api/field_request.h"
#include "core/contour/isolines.h"
#include "io/external/spill_cursor.h"
#include "io/mesh/output_formats.h"
#include "io/text/words.h"
#include "isofront/queries.h"

namespace isofront {
namespace {

constexpr size_t kMostLevels = 100'000;
/// For the spills' buffers and the sorts, beside the store's tables.
constexpr size_t kLeastContourBudget = 16 * io::kMiB;

void check_levels(const ContourLevels& levels) {
  if (levels.values.empty() == !levels.every) {
    throw UsageError("give either a list of levels or the step between them");
  }
  if (levels.every && !(*levels.every > 0 && std::isfinite(*levels.every))) {
    throw UsageError(
        fmt::format("the step between levels must be positive, not {}", *levels.every));
  }
  for (const double level : levels.values) {
    if (level >= 0 && std::isfinite(level)) continue;
    throw UsageError(fmt::format("the level {} is no distance; give finite ones from 0", level));
  }
}

std::vector<double> list_levels(const ContourLevels& given, double largest) {
  std::vector<double> levels = given.values;
  if (given.every && largest / *given.every > kMostLevels) {
    throw Error(
        fmt::format("a step of {} makes more than {} levels up to the largest distance, "
                    "{:g}; give a larger one",
                    *given.every, kMostLevels, largest));
  }
  for (double k = 1; given.every && k * *given.every < largest; ++k) {
    // Three times 0.1 is to be called 0.3.
    levels.push_back(io::parse_number(fmt::format("{:.15g}", k * *given.every)).value());
  }
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

io::Polylines trace_file(const MeshStore& store, const io::Path& distances,
                         const ContourLevels& levels, Report& report, Workspace& work) {
  std::optional<SurfaceField> field;
  {
    const io::Spill<float> in_file_order = read_field(distances, store, work);
    report = describe_field(store, in_file_order);
    field.emplace(store, in_file_order, work);
  }
  return trace_isolines(*field, list_levels(levels, report.largest_distance), work);
}

std::vector<Isoline> load_lines(const io::Polylines& polylines) {
  std::vector<Isoline> lines;
  uint64_t first = 0;
  io::for_each(polylines.lines, [&](const io::Polylines::Line& line) {
    lines.push_back({line.value, line.closed, std::vector<Point>(line.size)});
    polylines.points.read(first, lines.back().points);
    first += line.size;
  });
  return lines;
}

}  // namespace

Contours contours(const io::Path& surface, const io::Path& distances, const ContourLevels& levels,
                  const io::Path& output, const Resources& resources) {
  check_levels(levels);
  if (!output.empty()) io::output_format(output, io::Content::kPolyline);
  check_field_request(surface, distances, output);
  Workspace work(resources, output.empty() ? io::temporary_directory() : io::directory_of(output));
  const auto store = open_surface(surface, kLeastContourBudget, work);
  const io::Grant tables = work.budget().take(store->table_bytes(), "tables");
  if (!output.empty()) io::check_polyline_path(output, store->metadata());

  Contours result;
  const io::Polylines lines = trace_file(*store, distances, levels, result.report, work);
  result.count = lines.lines.size();
  io::for_each(lines.lines, [&](const auto& line) { result.closed += line.closed ? 1 : 0; });
  if (result.count == 0) {
    work.warn(fmt::format("no isoline lies at these levels; the distances go up to {:g}",
                          result.report.largest_distance));
  }
  if (output.empty()) {
    result.lines = load_lines(lines);
  } else {
    work.begin_stage("write");
    const auto warn = [&](const std::string& message) { work.warn(message); };
    io::write_polylines(lines, output, {store->metadata(), work.scratch(), warn}).commit();
  }
  result.report.stages = work.finish_stages();
  return result;
}

}  // namespace isofront
