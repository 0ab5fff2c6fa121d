// An elevation model as a mesh with a vertex at the centre of each cell. See docs/terrain.md.
#include <fmt/format.h>
#include <geokeys.h>
#include <geovalues.h>
#include <tbb/parallel_invoke.h>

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
/// The cells that go to the sink together, and those between two meetings of the threads.
constexpr size_t kRunCells = 512;
constexpr size_t kBandCells = 256 * kKiB;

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
void add_squares(std::span<const bool> upper, std::span<const bool> lower, uint64_t first,
                 bool right_handed, MeshSink& sink) {
  std::array<Triangle, 2 * kRunCells> run;
  size_t count = 0;
  const auto add = [&](uint32_t a, uint32_t b, uint32_t c) {  // Facing up.
    run[count++] = {FileId{a}, FileId{right_handed ? c : b}, FileId{right_handed ? b : c}};
  };
  for (size_t i = 0; i + 1 < upper.size(); ++i) {
    const auto top_left = static_cast<uint32_t>(first + i);
    const auto bottom_left = static_cast<uint32_t>(top_left + upper.size());
    if (upper[i] && lower[i + 1]) {
      if (lower[i]) add(top_left, bottom_left, bottom_left + 1);
      if (upper[i + 1]) add(top_left, bottom_left + 1, top_left + 1);
    } else if (upper[i + 1] && lower[i]) {
      if (upper[i]) add(top_left, bottom_left, top_left + 1);
      if (lower[i + 1]) add(top_left + 1, bottom_left, bottom_left + 1);
    }
    if (count + 2 > run.size()) sink.add_triangles(std::span(run).first(std::exchange(count, 0)));
  }
  sink.add_triangles(std::span(run).first(count));
}

/// Reads bands of rows. One thread makes a band's points while another makes the triangles of the
/// band before.
class GridMesher {
 public:
  GridMesher(RasterReader& raster, const Georeference& map, RasterGrid& grid, MeshSink& sink)
      : raster_(raster), map_(map), grid_(grid), sink_(sink) {}

  /// Returns the least height, or 0 if that is less.
  double run() {
    const uint64_t rows = std::clamp<uint64_t>(kBandCells / grid_.width, 1, grid_.height);
    const auto make_band = [&] {
      return Band{{sink_.scratch().budget, (rows + 1) * grid_.width, "a row of the raster"}};
    };
    Band last = make_band();
    Band next = make_band();
    do {
      next.begin = last.end;
      next.end = std::min(next.begin + rows, grid_.height);
      if (last.end > 0) std::ranges::copy(row_of(last, last.end - 1), next.has_data.begin());
      tbb::parallel_invoke([&] { add_points(next); }, [&] { add_triangles(last); });
      std::swap(last, next);
    } while (last.begin < last.end);
    return lowest_;
  }

 private:
  struct Band {
    Array<bool> has_data;  ///< For its rows, after the row before them.
    uint64_t begin = 0;
    uint64_t end = 0;
  };

  [[nodiscard]] std::span<bool> row_of(const Band& band, uint64_t row) const {
    return band.has_data.span().subspan((row + 1 - band.begin) * grid_.width, grid_.width);
  }

  void add_points(const Band& band) {
    std::array<Point, kRunCells> run;
    double lowest = lowest_;
    for (uint64_t row = band.begin; row < band.end; ++row) {
      const std::span<const double> heights = raster_.next_row();
      const std::span<bool> has_data = row_of(band, row);
      for (size_t first = 0; first < heights.size(); first += kRunCells) {
        const size_t count = std::min(kRunCells, heights.size() - first);
        for (size_t column = first; column < first + count; ++column) {
          has_data[column] = std::abs(heights[column]) < kMostHeight;
          const double height = has_data[column] ? heights[column] : 0;
          lowest = std::min(lowest, height);
          const auto place =
              map_.cell_to_map({static_cast<double>(column), static_cast<double>(row)});
          run[column - first] = map_.map_to_surface(place, height * grid_.z_scale);
        }
        sink_.add_points(std::span(run).first(count), Place::byte(0));
      }
      grid_.empty_cells += std::ranges::count(has_data, false);
      sink_.scratch().advance(1);
    }
    lowest_ = lowest;
  }

  void add_triangles(const Band& band) {
    for (uint64_t row = std::max<uint64_t>(band.begin, 1); row < band.end; ++row) {
      add_squares(row_of(band, row - 1), row_of(band, row), (row - 1) * grid_.width,
                  map_.is_right_handed(), sink_);
    }
  }

  RasterReader& raster_;
  const Georeference& map_;
  RasterGrid& grid_;
  MeshSink& sink_;
  double lowest_ = 0;
};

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
  const double lowest = GridMesher(raster, map, grid, sink).run();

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
