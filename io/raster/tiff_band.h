// One band of one image of a TIFF, a row at a time, within the budget.
#pragma once

#include <optional>
#include <span>

#include "io/arrays/number_type.h"
#include "io/memory/buffer.h"
#include "io/raster/tiff_file.h"
#include "io/system/scratch.h"

namespace isofront::io {

class TiffBand {
 public:
  /// The `sample` of each pixel, in the image whose directory is at `directory` in the file.
  /// Strips and tiles that a sparse file leaves out are filled with `absent`.
  TiffBand(const TiffFile& tiff, uint64_t directory, uint16_t sample, double absent,
           const Scratch& scratch);

  /// Gives the next row.
  void read_row(std::span<double> values);

 private:
  void open(const TiffFile& original, uint64_t directory, TiffFile::Mode mode);
  void read_layout();
  /// The packed size of a strip or a tile: 0 if it is left out.
  uint64_t packed_bytes(uint32_t block);
  [[nodiscard]] uint32_t block_at(uint32_t column) const;
  void reserve(uint64_t largest_packed, bool mapped);
  void decode_tiles();
  void unpack(const char* pixels, std::span<double> values) const;
  [[nodiscard]] std::string place() const;

  const Scratch& scratch_;
  std::optional<TiffFile> tiff_;
  uint16_t sample_;
  double absent_;

  NumberType type_;
  unsigned bits_ = 0;     // Of a sample.
  unsigned samples_ = 1;  // That lie together for each pixel.
  bool tiled_ = false;
  uint32_t width_ = 0;
  uint32_t block_width_ = 0;  // A block is a strip or a tile.
  uint32_t block_height_ = 0;
  uint64_t line_bytes_ = 0;  // Of one row of a block.

  Grant tables_;
  Grant decoder_;
  Array<char> line_;
  // A row of tiles is all in `tiles_`, or if that has room for only one, in `spilled_tiles_`.
  Array<char> tiles_;
  File spilled_tiles_;
  uint32_t row_ = 0;
  uint64_t unreleased_bytes_ = 0;
};

}  // namespace isofront::io
