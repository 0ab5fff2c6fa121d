#include "io/raster/georeference.h"

#include <fmt/format.h>
#include <geokeys.h>
#include <geovalues.h>

#include <cmath>
#include <numbers>

#include "io/arrays/decoders.h"

namespace isofront::io {
namespace {

// WGS 84.
constexpr double kEquatorRadius = 6378137;
constexpr double kFlattening = 1 / 298.257223563;
constexpr double kEccentricitySquared = kFlattening * (2 - kFlattening);

constexpr double kFullTurn = 2 * std::numbers::pi;

/// The radius of curvature across the meridian.
double normal_radius(double sin_latitude) {
  return kEquatorRadius / std::sqrt(1 - kEccentricitySquared * sin_latitude * sin_latitude);
}

std::array<Georeference::Pair, 4> corner_cells(const RasterGrid& grid) {
  const double right = static_cast<double>(grid.width) - 1;
  const double bottom = static_cast<double>(grid.height) - 1;
  return {{{0, 0}, {right, 0}, {0, bottom}, {right, bottom}}};
}

}  // namespace

Georeference::Georeference(const RasterGrid& grid) : width_(static_cast<double>(grid.width)) {
  const GeoTags& tags = grid.tags;
  read_transform(tags);
  centre_ = cell_to_map({(width_ - 1) / 2, (static_cast<double>(grid.height) - 1) / 2});
  if (!std::isnormal(determinant()) || !std::isfinite(centre_[0] + centre_[1])) {
    throw FormatError(
        "its georeferencing gives the cells no size or no place; correct it with gdal_edit");
  }
  if (!placed_) return;
  geographic_ = io::is_geographic(tags);
  unit_ = horizontal_unit(tags);
  epsg_ = tags.code(geographic_ ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey);
  if (!geographic_ || !unit_) return;
  radians_ = unit_->size;
  for (const Pair& cell : corner_cells(grid)) {
    constexpr double kRounding = 1e-6;
    const double latitude = cell_to_map(cell)[1];
    if (std::abs(latitude * radians_) <= kFullTurn / 4 + kRounding) continue;
    throw FormatError(fmt::format(
        "it claims to be in longitude and latitude, but reaches latitude {:g}; give it its true "
        "coordinate system with gdal_edit -a_srs",
        latitude));
  }
}

/// Where the tags disagree, this chooses as GDAL does, so that both put the cells in one place.
void Georeference::read_transform(const GeoTags& tags) {
  const std::vector<double>& scale = tags.pixel_scale;
  const std::vector<double>& tie = tags.tiepoints;
  const std::vector<double>& matrix = tags.transformation;
  if (scale.size() >= 2 && scale[0] != 0 && scale[1] != 0 && tie.size() >= 6) {
    column_step_ = {scale[0], 0};
    row_step_ = {0, -std::abs(scale[1])};
    origin_ = {tie[3] - tie[0] * column_step_[0], tie[4] - tie[1] * row_step_[1]};
  } else if (matrix.size() == 16) {
    column_step_ = {matrix[0], matrix[4]};
    row_step_ = {matrix[1], matrix[5]};
    origin_ = {matrix[3], matrix[7]};
  } else if (tie.size() > 6) {
    throw FormatError("it is placed by control points, not as a grid; resample it with gdalwarp");
  } else {
    return;
  }
  placed_ = true;
  if (tags.code(GTRasterTypeGeoKey) != unsigned{RasterPixelIsPoint})
    origin_ = cell_to_map({0.5, 0.5});
}

std::optional<MapUnit> Georeference::length_unit() const { return geographic_ ? MapUnit() : unit_; }

bool Georeference::circles_globe() const {
  return geographic_ && (width_ + 0.5) * std::abs(column_step_[0]) * radians_ >= kFullTurn;
}

std::array<double, 6> Georeference::transform() const {
  const auto [x, y] = cell_to_map({-0.5, -0.5});
  return {x, column_step_[0], row_step_[0], y, column_step_[1], row_step_[1]};
}

Georeference::Pair Georeference::map_to_cell(Pair map) const {
  const double x = (geographic_ ? near_centre(map[0]) : map[0]) - origin_[0];
  const double y = map[1] - origin_[1];
  return {(x * row_step_[1] - y * row_step_[0]) / determinant(),
          (y * column_step_[0] - x * column_step_[1]) / determinant()};
}

Georeference::Triple Georeference::on_ellipsoid(double longitude, double latitude, double height) {
  const double sine = std::sin(latitude);
  const double radius = normal_radius(sine);
  const double from_axis = (radius + height) * std::cos(latitude);
  return {from_axis * std::cos(longitude), from_axis * std::sin(longitude),
          (radius * (1 - kEccentricitySquared) + height) * sine};
}

Georeference::Pair Georeference::surface_to_map(const Triple& point) const {
  const auto [x, y, z] = point;
  if (!geographic_) return {x, placed_ ? y : -y};
  // The start is exact on the ellipsoid, and each step shrinks the error about 150 times.
  constexpr int kSteps = 6;
  const double from_axis = std::hypot(x, y);
  double latitude = std::atan2(z, from_axis * (1 - kEccentricitySquared));
  for (int step = 0; step < kSteps; ++step) {
    const double sine = std::sin(latitude);
    latitude = std::atan2(z + kEccentricitySquared * normal_radius(sine) * sine, from_axis);
  }
  return {near_centre(std::atan2(y, x) / radians_), latitude / radians_};
}

std::array<Georeference::Triple, 3> Georeference::local_axes() const {
  if (!geographic_) return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const double sin_longitude = std::sin(centre_[0] * radians_);
  const double cos_longitude = std::cos(centre_[0] * radians_);
  const double sin_latitude = std::sin(centre_[1] * radians_);
  const double cos_latitude = std::cos(centre_[1] * radians_);
  return {{{-sin_longitude, cos_longitude, 0},
           {-sin_latitude * cos_longitude, -sin_latitude * sin_longitude, cos_latitude},
           {cos_latitude * cos_longitude, cos_latitude * sin_longitude, sin_latitude}}};
}

double Georeference::near_centre(double longitude) const {
  const double turn = kFullTurn / radians_;
  return longitude - turn * std::round((longitude - centre_[0]) / turn);
}

RasterInfo describe_raster(const RasterGrid& grid) {
  const Georeference map(grid);
  const std::optional<MapUnit> unit = map.length_unit();
  return {.columns = grid.width,
          .rows = grid.height,
          .empty_cells = grid.empty_cells,
          .transform = map.is_placed() ? std::optional(map.transform()) : std::nullopt,
          .epsg = map.epsg(),
          .unit = std::string(unit ? unit->name : ""),
          .z_scale = grid.z_scale};
}

std::optional<std::string> grid_difference(const RasterInfo& values, const RasterInfo& terrain) {
  constexpr std::string_view kAdvice = "resample it to the elevation model's grid with gdalwarp";
  /// Of a cell: more than the rounding of any tool, and far less than a half-cell shift.
  constexpr double kTolerance = 0.05;
  if (values.columns != terrain.columns || values.rows != terrain.rows) {
    return fmt::format("it has {} by {} cells, but the elevation model has {} by {}; {}",
                       values.columns, values.rows, terrain.columns, terrain.rows, kAdvice);
  }
  if (!values.transform || !terrain.transform) return {};
  const std::array<double, 6>& a = *values.transform;
  const std::array<double, 6>& b = *terrain.transform;
  const double cell = std::min(std::hypot(b[1], b[4]), std::hypot(b[2], b[5]));
  for (const double column : {0.0, static_cast<double>(terrain.columns)}) {
    for (const double row : {0.0, static_cast<double>(terrain.rows)}) {
      const auto shift = [&](size_t i) {
        return a[i] - b[i] + column * (a[i + 1] - b[i + 1]) + row * (a[i + 2] - b[i + 2]);
      };
      const double cells = std::hypot(shift(0), shift(3)) / cell;
      if (cells <= kTolerance) continue;
      return fmt::format("a corner of its grid lies {:.3g} cells from the elevation model's; {}",
                         cells, kAdvice);
    }
  }
  return {};
}

}  // namespace isofront::io
