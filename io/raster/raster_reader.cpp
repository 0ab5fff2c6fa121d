// The no-data value, the scale and offset and the masks are as GDAL's GTiff driver documents them.
#include "io/raster/raster_reader.h"

#include <fmt/format.h>
#include <geokeys.h>
#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "io/arrays/decoders.h"
#include "io/raster/georeference.h"
#include "io/text/words.h"
#include "io/xml/parse_xml.h"

namespace isofront::io {
namespace {

/// A mask follows its image, or the image's overviews.
constexpr int kMostTiffDirectories = 64;

File seekable_tiff(ByteSource& source, const Scratch& scratch) {
  const Path& path = source.path();
  if (std::error_code ignored; path != "-" && is_regular_file(path, ignored)) {
    File file = File::open(path);
    std::string head(std::min<uint64_t>(4, file.size()), '\0');
    file.read_at(0, std::as_writable_bytes(std::span(head)));
    if (is_tiff(head)) return file;
  }
  File copy = File::scratch(scratch.directory);
  uint64_t size = 0;
  for (std::string_view bytes; !(bytes = source.peek(1)).empty(); size += bytes.size()) {
    copy.write_at(size, std::as_bytes(std::span(bytes)));
    source.skip(bytes.size());
  }
  return copy;
}

/// Gathers the first band's <Item role="...">text</Item> from the tag GDAL_METADATA.
class GdalItems final : public XmlHandler {
 public:
  std::map<std::string, std::string, std::less<>> by_role;

  bool open(const XmlTag& tag) override {
    role_ = tag.name == "Item" && tag.text("sample") == "0" ? tag.text("role") : "";
    if (!role_.empty()) by_role[role_].clear();
    return true;
  }
  void text(std::string_view /*element*/, std::string_view piece) override {
    if (!role_.empty()) by_role[role_] += piece;
  }
  void close(std::string_view /*element*/) override { role_.clear(); }

 private:
  std::string role_;
};

double number_in_tag(const TiffFile& tiff, std::string_view what, std::string_view text) {
  if (const auto value = parse_number(without_margins(text))) return *value;
  tiff.fail(fmt::format("its {} is {}, which is no number; correct it with gdal_edit", what,
                        quote(text)));
}

}  // namespace

RasterReader::RasterReader(ByteSource& source, const Scratch& scratch)
    : scratch_(scratch),
      file_(seekable_tiff(source, scratch)),
      tiff_(file_, source.name(), TiffFile::Mode::kRead, scratch.budget.available() / 4),
      grid_{.width = tiff_.long_tag(TIFFTAG_IMAGEWIDTH),
            .height = tiff_.long_tag(TIFFTAG_IMAGELENGTH),
            .tags = tiff_.geo_tags()} {
  find_images();
  read_no_data();
  read_scaling();
  try {
    (void)Georeference(grid_);
    (void)vertical_unit(grid_.tags, band_unit_);
  } catch (const FormatError& fault) {
    tiff_.fail(fault.what());
  }
}

bool RasterReader::has_palette() const {
  return tiff_.short_tag(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_PALETTE;
}

void RasterReader::find_images() {
  directory_ = TIFFCurrentDirOffset(tiff_.get());
  bands_ = tiff_.short_tag(TIFFTAG_SAMPLESPERPIXEL);
  const uint16_t photometric = tiff_.short_tag(TIFFTAG_PHOTOMETRIC);
  if ((photometric > PHOTOMETRIC_MINISBLACK && !has_palette()) ||
      (bands_ >= 3 && tiff_.short_tag(TIFFTAG_BITSPERSAMPLE) <= 8)) {
    tiff_.fail(
        "it is a colour image, not an elevation model or a grid of values; give a raster with one "
        "band, whose cells hold the numbers themselves");
  }

  uint16_t extras = 0;
  const uint16_t* kinds = nullptr;
  TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  if (bands_ == 2 && extras == 1 && kinds[0] != EXTRASAMPLE_UNSPECIFIED) {
    bands_ = 1;
    mask_directory_ = directory_;
    mask_sample_ = 1;
  }

  TiffFile other(file_, tiff_.name(), TiffFile::Mode::kRead, scratch_.budget.available() / 4);
  for (int i = 1;
       i < kMostTiffDirectories && !mask_directory_ && TIFFLastDirectory(other.get()) == 0; ++i) {
    other.check(TIFFReadDirectory(other.get()) == 1, fmt::format("header of image {}", i));
    if (other.long_tag(TIFFTAG_SUBFILETYPE) == FILETYPE_MASK &&
        other.long_tag(TIFFTAG_IMAGEWIDTH) == grid_.width &&
        other.long_tag(TIFFTAG_IMAGELENGTH) == grid_.height) {
      mask_directory_ = TIFFCurrentDirOffset(other.get());
    }
  }
}

void RasterReader::read_no_data() {
  const std::string text = tiff_.text_tag(TIFFTAG_GDAL_NODATA);
  if (without_margins(text).empty()) return;
  double value = number_in_tag(tiff_, "no-data value", text);
  if (tiff_.short_tag(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_IEEEFP &&
      tiff_.short_tag(TIFFTAG_BITSPERSAMPLE) == 32 && std::isfinite(value)) {
    // The largest float is often written with six digits.
    constexpr double kLargest = std::numeric_limits<float>::max();
    value = std::abs(value) > 0.99999 * kLargest ? std::copysign(kLargest, value)
                                                 : static_cast<float>(value);
  }
  no_data_ = value;
}

void RasterReader::read_scaling() {
  // With a vertical system, GeoTIFF's own tags may scale the heights.
  const GeoTags& tags = grid_.tags;
  if ((tags.key(VerticalCSTypeGeoKey) || tags.key(VerticalUnitsGeoKey)) &&
      tags.pixel_scale.size() >= 3 && tags.pixel_scale[2] != 0 && tags.tiepoints.size() >= 6) {
    scale_ = tags.pixel_scale[2];
    offset_ = tags.tiepoints[5] - tags.tiepoints[2] * scale_;
  }
  const std::string xml = tiff_.text_tag(TIFFTAG_GDAL_METADATA);
  if (xml.find("role=") != std::string::npos) {
    ByteSource source(xml, tiff_.name() + "'s GDAL metadata", scratch_.budget);
    GdalItems items;
    parse_xml(source, items);
    for (const auto& [role, text] : items.by_role) {
      if (role == "scale") scale_ = number_in_tag(tiff_, role, text);
      if (role == "offset") offset_ = number_in_tag(tiff_, role, text);
      if (role == "unittype") band_unit_ = without_margins(text);
    }
  }
  if (!std::isfinite(scale_) || !std::isfinite(offset_)) {
    tiff_.fail("its scale or its offset is not finite; correct it with gdal_edit");
  }
}

/// Not before the first row, so that the caller can refuse a false size before it takes memory.
void RasterReader::begin_rows() {
  row_ = Array<double>(scratch_.budget, grid_.width, "a row of the raster");
  if (mask_directory_) {
    mask_row_ = Array<double>(scratch_.budget, grid_.width, "a row of the raster");
    mask_.emplace(tiff_, *mask_directory_, mask_sample_, 0, scratch_);
  }
  band_.emplace(tiff_, directory_, 0, no_data_.value_or(0), scratch_);
}

std::span<const double> RasterReader::next_row() {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  if (!band_) begin_rows();
  band_.value().read_row(row_.span());
  const double no_data = no_data_.value_or(kNone);
  for (double& value : row_) value = value == no_data ? kNone : value * scale_ + offset_;
  if (mask_) {
    mask_->read_row(mask_row_.span());
    for (size_t i = 0; i < row_.size(); ++i) row_[i] = mask_row_[i] == 0 ? kNone : row_[i];
  }
  return row_.span();
}

}  // namespace isofront::io
