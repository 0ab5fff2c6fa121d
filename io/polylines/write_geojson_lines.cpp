// Polylines as GeoJSON, in the raster's own map coordinates, so that they lie exactly over it.
// For WGS 84 that is RFC 7946. Any other system is named in the "crs" member of GeoJSON 2008,
// which GDAL reads.
#include <fmt/ranges.h>

#include "io/external/spill_cursor.h"
#include "io/polylines/text_output.h"
#include "io/raster/georeference.h"
#include "io/raster/proj_string.h"

namespace isofront::io {
namespace {

constexpr unsigned kWgs84 = 4326;

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const bool plain = c != '"' && c != '\\' && static_cast<uint8_t>(c) >= ' ';
    quoted += plain ? std::string(1, c) : fmt::format("\\u{:04x}", int{c});
  }
  return quoted + '"';
}

/// Empty for none.
std::string crs_name(const RasterGrid& grid, const Georeference& map,
                     const PolylineContext& context) {
  if (map.epsg() == kWgs84) return "";
  if (const auto code = map.epsg()) return fmt::format("urn:ogc:def:crs:EPSG::{}", *code);
  const ProjString definition = proj_string(grid.tags, context.scratch.budget);
  if (definition.text.empty() && context.warn) {
    context.warn(fmt::format(
        "the GeoJSON is in the raster's map coordinates, but cannot name their system, as {}; give "
        "the layer the raster's system in your viewer",
        definition.obstacle));
  }
  return definition.text;
}

}  // namespace

void write_geojson_lines(const Polylines& polylines, const PolylineContext& context,
                         TextOutput& out) {
  const RasterGrid& grid =
      context.metadata.raster.value();  // NOLINT(bugprone-unchecked-optional-access)
  const Georeference map(grid);
  SpillCursor points(polylines.points, context.scratch.budget);
  out.print(R"({{"type": "FeatureCollection",)");
  if (const std::string name = crs_name(grid, map, context); !name.empty()) {
    out.print(R"( "crs": {{"type": "name", "properties": {{"name": {}}}}},)", json_string(name));
  }
  out.print(R"( "features": [)");
  std::string_view separator;
  for_each(polylines.lines, [&](const Polylines::Line& line) {
    out.print(
        "{}\n"
        R"({{"type": "Feature", "properties": {{{}: {}}}, )",
        std::exchange(separator, ","), json_string(polylines.value_name), line.value);
    const Georeference::Pair first = map.surface_to_map(points.next());
    out.print(R"("geometry": {{"type": "LineString", "coordinates": [[{}])",
              fmt::join(first, ", "));
    for (uint64_t i = 1; i < line.size; ++i) {
      out.print(", [{}]", fmt::join(map.surface_to_map(points.next()), ", "));
    }
    if (repeats_first_point(line)) out.print(", [{}]", fmt::join(first, ", "));
    out.print("]}}}}");
  });
  out.print("\n]}}\n");
}

}  // namespace isofront::io
