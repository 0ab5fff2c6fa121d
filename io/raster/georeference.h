// Between a raster's cells, its map coordinates, and the space in which its surface lies.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "io/raster/raster_grid.h"
#include "io/raster/units.h"
#include "isofront/raster.h"

namespace isofront::io {

/// A projected raster's surface is at its map coordinates. One in longitude and latitude is on the
/// WGS 84 ellipsoid, in Earth-centred metres. One without georeferencing has unit cells, and as
/// its rows run down the map, its y is negated.
class Georeference {
 public:
  using Pair = std::array<double, 2>;
  using Triple = std::array<double, 3>;

  /// Throws `FormatError` unless the tags place a regular grid, or none at all.
  explicit Georeference(const RasterGrid& grid);

  [[nodiscard]] bool is_placed() const { return placed_; }
  [[nodiscard]] bool is_geographic() const { return geographic_; }
  /// Of the surface's coordinates, and so of distances. Empty if the file does not tell.
  [[nodiscard]] std::optional<MapUnit> length_unit() const;
  /// The code of the horizontal coordinate system, if the EPSG register has it.
  [[nodiscard]] std::optional<unsigned> epsg() const { return epsg_; }
  /// Whether columns, rows and up make a right-handed frame. With north at the top, they do not.
  [[nodiscard]] bool is_right_handed() const { return placed_ && determinant() > 0; }
  /// Whether the columns go all the way round the Earth.
  [[nodiscard]] bool circles_globe() const;

  /// As GDAL gives it.
  [[nodiscard]] std::array<double, 6> transform() const;
  /// A cell is {column, row}, with whole numbers at the centres.
  [[nodiscard]] Pair cell_to_map(Pair cell) const {
    return {origin_[0] + cell[0] * column_step_[0] + cell[1] * row_step_[0],
            origin_[1] + cell[0] * column_step_[1] + cell[1] * row_step_[1]};
  }
  [[nodiscard]] Pair map_to_cell(Pair map) const;
  /// The `height` is in the `length_unit`.
  [[nodiscard]] Triple map_to_surface(Pair map, double height) const {
    if (geographic_) return on_ellipsoid(map[0] * radians_, map[1] * radians_, height);
    return {map[0], placed_ ? map[1] : -map[1], height};
  }
  [[nodiscard]] Pair surface_to_map(const Triple& point) const;
  /// East, north and up at the raster's centre, in the surface's space.
  [[nodiscard]] std::array<Triple, 3> local_axes() const;

 private:
  /// From radians.
  static Triple on_ellipsoid(double longitude, double latitude, double height);
  void read_transform(const GeoTags& tags);
  [[nodiscard]] double determinant() const {
    return column_step_[0] * row_step_[1] - column_step_[1] * row_step_[0];
  }
  /// The longitude that means the same and is nearest to the raster.
  [[nodiscard]] double near_centre(double longitude) const;

  bool placed_ = false;
  bool geographic_ = false;
  std::optional<MapUnit> unit_;
  double radians_ = 1;  // Per unit, if it is geographic.
  std::optional<unsigned> epsg_;
  Pair origin_{0.5, 0.5};  // The centre of the first cell.
  Pair column_step_{1, 0};
  Pair row_step_{0, 1};
  Pair centre_{};
  double width_;
};

RasterInfo describe_raster(const RasterGrid& grid);

/// Why a raster of `values` is not on the grid of the `terrain`, for a message. Empty if the two
/// have the same size and, if both are placed, the same cells.
std::optional<std::string> grid_difference(const RasterInfo& values, const RasterInfo& terrain);

}  // namespace isofront::io
