// The first band of a GeoTIFF as GDAL would give it, a row at a time.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "io/bytes/byte_source.h"
#include "io/raster/raster_grid.h"
#include "io/raster/tiff_band.h"

namespace isofront::io {

class RasterReader {
 public:
  /// A TIFF is not read in order, so a pipe or an archive is first copied
  /// to scratch. Refuses a colour image.
  RasterReader(ByteSource& source, const Scratch& scratch);

  [[nodiscard]] const RasterGrid& grid() const { return grid_; }
  /// Not counting transparency.
  [[nodiscard]] unsigned bands() const { return bands_; }
  /// Whether the values index a table of colours.
  [[nodiscard]] bool has_palette() const;
  /// As GDAL keeps it, such as "ft". Often empty.
  [[nodiscard]] const std::string& band_unit() const { return band_unit_; }

  /// The next row, scaled and offset, with NaN for no data. It is valid until the next call.
  std::span<const double> next_row();

 private:
  void find_images();
  void read_no_data();
  void read_scaling();
  void begin_rows();

  const Scratch& scratch_;
  File file_;
  TiffFile tiff_;
  RasterGrid grid_;
  unsigned bands_ = 1;
  uint64_t directory_ = 0;
  std::optional<uint64_t> mask_directory_;  // Of an image that is 0 where there is no data.
  uint16_t mask_sample_ = 0;
  std::optional<double> no_data_;
  double scale_ = 1;
  double offset_ = 0;
  std::string band_unit_;

  std::optional<TiffBand> band_;
  std::optional<TiffBand> mask_;
  Array<double> row_;
  Array<double> mask_row_;
};

}  // namespace isofront::io
