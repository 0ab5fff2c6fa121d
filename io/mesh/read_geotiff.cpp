// An elevation model as a mesh with a vertex at the centre of each cell. See docs/terrain.md.
#include <fmt/format.h>
#include <geokeys.h>
#include <geovalues.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/mesh/read_mesh.h"
#include "io/raster/georeference.h"
#include "io/raster/raster_reader.h"

namespace isofront::io {
namespace {

/// Files mark gaps with the largest float without saying so. No height comes near.
constexpr double kMostHeight = 1e30;
/// These are common marks too, but each could be a height.
constexpr std::array kUsualNoData{-9999.0, -32767.0, -32768.0, -99999.0};

bool is_mercator(const GeoTags& tags) {
  constexpr std::array kCodes{3857U, 3785U, 3395U};
  return std::ranges::count(kCodes, tags.code(ProjectedCSTypeGeoKey).value_or(0)) > 0 ||
         (tags.code(ProjCoordTransGeoKey) == unsigned{CT_Mercator} &&
          !tags.key(ProjStdParallel1GeoKey));
}

bool looks_like_degrees(const Georeference& map) {
  constexpr double kLargestCell = 0.01;  // About a kilometre.
  const auto [x, y] = map.cell_to_map({0, 0});
  const auto [next_x, next_y] = map.cell_to_map({1, 0});
  return std::abs(x) <= 360 && std::abs(y) <= 90 &&
         std::hypot(next_x - x, next_y - y) < kLargestCell;
}

void warn_of_distortion(const RasterGrid& grid, const Georeference& map, const MeshSink& sink) {
  if (!map.is_placed()) {
    sink.warn(
        "it has no georeferencing, so its cells are 1 unit wide; give the heights in that unit "
        "with --z-scale, or if a world file places it, embed that with gdal_translate");
  } else if (!map.length_unit() && looks_like_degrees(map)) {
    sink.warn(
        "it names no coordinate system, and its coordinates look like degrees; if they are, the "
        "distances are wrong until you say so with gdal_edit -a_srs EPSG:4326");
  } else if (map.circles_globe()) {
    sink.warn(
        "it circles the globe, but its east and west edges are not joined: no path crosses there");
  } else if (is_mercator(grid.tags)) {
    sink.warn(
        "distances are measured on its Mercator map, which stretches them by 1 / cos(latitude); "
        "for true ones, reproject it with gdalwarp -t_srs EPSG:4326");
  }
}

/// What turns a height into the unit of the surface.
double height_factor(const RasterReader& raster, const Georeference& map, const MeshSink& sink) {
  if (sink.options().z_scale) return *sink.options().z_scale;
  const std::optional<MapUnit> length = map.length_unit();
  const std::optional<MapUnit> height = vertical_unit(raster.grid().tags, raster.band_unit());
  if (length && height) return height->size / length->size;
  if (length && length->size != 1) {
    sink.warn(
        fmt::format("its unit, and so that of the distances, is the {}, and it does not give "
                    "that of its heights; if they are in metres, add --z-scale {:.7g}",
                    length->name, 1 / length->size));
  }
  return 1;
}

/// Adds the triangles between two rows, of which the upper begins with vertex `first`.
void add_squares(std::span<const bool> upper, std::span<const bool> lower, int64_t first,
                 bool right_handed, MeshSink& sink) {
  const auto add = [&](int64_t a, int64_t b, int64_t c) {  // Facing up.
    sink.add_triangle(a, right_handed ? c : b, right_handed ? b : c, {});
  };
  for (size_t i = 0; i + 1 < upper.size(); ++i) {
    const int64_t top_left = first + static_cast<int64_t>(i);
    const int64_t bottom_left = top_left + std::ssize(upper);
    if (upper[i] && lower[i + 1]) {
      if (lower[i]) add(top_left, bottom_left, bottom_left + 1);
      if (upper[i + 1]) add(top_left, bottom_left + 1, top_left + 1);
    } else if (upper[i + 1] && lower[i]) {
      if (upper[i]) add(top_left, bottom_left, top_left + 1);
      if (lower[i + 1]) add(top_left + 1, bottom_left, bottom_left + 1);
    }
  }
}

}  // namespace

void read_geotiff(ByteSource& source, MeshSink& sink) {
  const Scratch& scratch = sink.scratch();
  RasterReader raster(source, scratch);
  if (raster.has_palette()) {
    source.fail(
        "it is a colour image with a palette, not an elevation model; give the raster of heights");
  }
  RasterGrid grid = raster.grid();
  sink.announce(grid.width * grid.height, 0, fmt::format("{} by {} cells", grid.width, grid.height),
                Place::byte(0));
  const Georeference map(grid);
  warn_of_distortion(grid, map, sink);
  if (raster.bands() > 1)
    sink.warn(fmt::format("took the first of its {} bands for the heights", raster.bands()));
  grid.z_scale = height_factor(raster, map, sink);

  if (scratch.meter != nullptr) scratch.meter->restart(grid.height);
  Array<bool> upper(scratch.budget, grid.width, "a row of the raster");
  Array<bool> lower(scratch.budget, grid.width, "a row of the raster");
  double lowest = 0;
  for (uint64_t row = 0; row < grid.height; ++row) {
    const std::span<const double> heights = raster.next_row();
    std::swap(upper, lower);
    for (size_t column = 0; column < grid.width; ++column) {
      lower[column] = std::abs(heights[column]) < kMostHeight;
      grid.empty_cells += lower[column] ? 0 : 1;
      const double height = lower[column] ? heights[column] : 0;
      lowest = std::min(lowest, height);
      const auto place = map.cell_to_map({static_cast<double>(column), static_cast<double>(row)});
      sink.add_point(map.map_to_surface(place, height * grid.z_scale), Place::byte(0));
    }
    if (row > 0) {
      add_squares(upper.span(), lower.span(), static_cast<int64_t>((row - 1) * grid.width),
                  map.is_right_handed(), sink);
    }
    scratch.advance(1);
  }

  if (sink.triangles() == 0) {
    source.fail(
        fmt::format("no three neighbours among its {} by {} cells have data, so it has no "
                    "surface; check its no-data value",
                    grid.width, grid.height));
  }
  if (std::ranges::count(kUsualNoData, lowest) > 0) {
    sink.warn(
        fmt::format("took {0} for a height; if it marks cells without data, say so with "
                    "gdal_edit -a_nodata {0}",
                    lowest));
  }
  sink.metadata().raster = std::move(grid);
}

}  // namespace isofront::io
