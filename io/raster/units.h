// The units of a GeoTIFF's coordinates and heights.
#pragma once

#include <optional>
#include <string_view>

#include "io/raster/raster_grid.h"

namespace isofront::io {

struct MapUnit {
  double size = 1;  ///< In metres or radians.
  std::string_view name = "metre";
};

/// Whether the coordinates are longitude and latitude.
bool is_geographic(const GeoTags& tags);

/// The unit of the map coordinates, if the file states it or a system that has one. Throws
/// `FormatError` for one that is unknown.
std::optional<MapUnit> horizontal_unit(const GeoTags& tags);

/// Likewise of the heights. `band_unit` is the word that GDAL keeps with the band, such as "ft".
std::optional<MapUnit> vertical_unit(const GeoTags& tags, std::string_view band_unit);

}  // namespace isofront::io
