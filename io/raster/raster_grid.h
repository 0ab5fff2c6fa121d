// The grid of an elevation model, as its GeoTIFF gives it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace isofront::io {

/// The six tags of GeoTIFF (OGC 19-008r4), kept as they are so that a result can repeat them.
struct GeoTags {
  std::vector<double> pixel_scale;
  std::vector<double> tiepoints;
  std::vector<double> transformation;
  std::vector<uint16_t> keys;
  std::vector<double> key_doubles;
  std::string key_text;

  /// The value of a GeoKey that is one number. Empty if it is absent, or 0 for "undefined".
  [[nodiscard]] std::optional<double> key(unsigned id) const;
  /// Likewise for a code of the EPSG register, which "user-defined" is not.
  [[nodiscard]] std::optional<unsigned> code(unsigned id) const;
};

/// The vertices are its cells, row by row.
struct RasterGrid {
  uint64_t width = 0;
  uint64_t height = 0;
  uint64_t empty_cells = 0;  ///< Those without data.
  double z_scale = 1;        ///< What the heights were multiplied by.
  GeoTags tags;
};

}  // namespace isofront::io
