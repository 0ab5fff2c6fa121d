// The grid of an elevation model.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace isofront {

/// Its cells are the mesh's vertices, row by row.
struct RasterInfo {
  uint64_t columns = 0;
  uint64_t rows = 0;
  uint64_t empty_cells = 0;  ///< Those without data.
  /// GDAL's geotransform t: the top left corner of a cell is at x = t[0] + column t[1] + row t[2],
  /// y = t[3] + column t[4] + row t[5]. Empty without georeferencing.
  std::optional<std::array<double, 6>> transform;
  /// The code of the map's coordinate system, if it has one.
  std::optional<unsigned> epsg;
  /// Of the distances, such as "metre". Empty if the file does not tell.
  std::string unit;
  double z_scale = 1;  ///< What the heights were multiplied by.
};

}  // namespace isofront
