// A coordinate system that has no EPSG code, in PROJ's notation.
#pragma once

#include <string>
#include <string_view>

#include "io/memory/budget.h"
#include "io/raster/raster_grid.h"

namespace isofront::io {

struct ProjString {
  std::string text;           ///< Such as "+proj=aea +lat_1=29.5 ...".
  std::string_view obstacle;  ///< Why there is none.
};

/// This loads libgeotiff, whose PROJ and other libraries would double the program's resident size
/// if they were linked. They stay loaded, so call it only at the end of the work.
ProjString proj_string(const GeoTags& tags, Budget& budget);

}  // namespace isofront::io
