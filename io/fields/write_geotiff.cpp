// A map as a GeoTIFF with its input's grid and tags, in uncompressed strips.
#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "io/fields/map_writer.h"
#include "io/memory/buffer.h"
#include "io/raster/georeference.h"
#include "io/raster/tiff_file.h"
#include "io/xml/parse_xml.h"

namespace isofront::io {
namespace {

constexpr size_t kStripBytes = 256 * kKiB;
/// libtiff's offset and size, and their copy while it writes the directory.
constexpr size_t kTableBytesPerStrip = 32;
/// Classic TIFF has 32-bit offsets. The rest is room for the tags and the table of strips.
constexpr uint64_t kMostClassicTiffBytes = 4'000'000'000;

/// Beside a vertical system, GDAL takes the tags' z for a scale and an offset of the values.
GeoTags without_height_scaling(GeoTags tags) {
  if (tags.pixel_scale.size() >= 3 && tags.pixel_scale[2] != 0) tags.pixel_scale[2] = 1;
  if (tags.tiepoints.size() >= 6) tags.tiepoints[2] = tags.tiepoints[5] = 0;
  return tags;
}

class GeotiffWriter final : public MapWriter {
 public:
  GeotiffWriter(const Path& path, const MapShape& shape, const RasterGrid& grid, Budget& budget)
      : kind_(shape.kind),
        rows_per_strip_(
            std::clamp<uint64_t>(kStripBytes / sizeof(float) / grid.width, 1, grid.height)),
        tables_(budget.take(divide_up(grid.height, rows_per_strip_) * kTableBytesPerStrip,
                            "the raster's table of strips")),
        strip_(budget, rows_per_strip_ * grid.width, "a strip of the result"),
        staged_(path) {
    const bool big = shape.vertices * sizeof(float) > kMostClassicTiffBytes;
    tiff_.emplace(staged_.file(), path.string(),
                  big ? TiffFile::Mode::kWriteBig : TiffFile::Mode::kWrite, budget.total());
    describe_image(grid);
    describe_band(shape, grid);
  }

  void append(std::span<const std::byte> values) override {
    while (!values.empty()) {
      const size_t count = std::min(values.size() / sizeof(float), strip_.size() - held_);
      std::memcpy(&strip_[held_], values.data(), count * sizeof(float));
      values = values.subspan(count * sizeof(float));
      if ((held_ += count) == strip_.size()) write_strip();
    }
  }

  StagedFile finish() override {
    if (held_ > 0) write_strip();
    tiff().check(TIFFWriteDirectory(tiff().get()) == 1, "header");
    tiff_.reset();
    return std::move(staged_);
  }

 private:
  TiffFile& tiff() { return tiff_.value(); }  // NOLINT(bugprone-unchecked-optional-access)

  void describe_image(const RasterGrid& grid) {
    const auto set = [&](uint32_t tag, uint64_t value) {
      tiff().check(TIFFSetField(tiff().get(), tag, static_cast<uint32_t>(value)) == 1, "header");
    };
    set(TIFFTAG_IMAGEWIDTH, grid.width);
    set(TIFFTAG_IMAGELENGTH, grid.height);
    set(TIFFTAG_ROWSPERSTRIP, rows_per_strip_);
    set(TIFFTAG_SAMPLESPERPIXEL, 1);
    set(TIFFTAG_BITSPERSAMPLE, 32);
    set(TIFFTAG_SAMPLEFORMAT, kind_ == MapKind::kLabel ? SAMPLEFORMAT_INT : SAMPLEFORMAT_IEEEFP);
    set(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    set(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    tiff().set_geo_tags(without_height_scaling(grid.tags));
  }

  void describe_band(const MapShape& shape, const RasterGrid& grid) {
    const auto item = [](std::string_view name, std::string_view role, std::string_view text) {
      return fmt::format(R"(<Item name="{}" sample="0" role="{}">{}</Item>)", name, role,
                         escape_xml(text));
    };
    std::string items = item("DESCRIPTION", "description", shape.name());
    if (const auto unit = Georeference(grid).length_unit(); unit && kind_ == MapKind::kDistance) {
      items += item("UNITTYPE", "unittype", unit->name);
    }
    tiff().set_text_tag(TIFFTAG_GDAL_METADATA, "<GDALMetadata>" + items + "</GDALMetadata>");
    tiff().set_text_tag(TIFFTAG_GDAL_NODATA, kind_ == MapKind::kLabel ? "-1" : "nan");
  }

  void write_strip() {
    const std::span<float> values = strip_.span().first(std::exchange(held_, 0));
    if (kind_ == MapKind::kDistance) {
      std::ranges::replace(values, std::numeric_limits<float>::infinity(),
                           std::numeric_limits<float>::quiet_NaN());
    }
    const auto bytes = static_cast<tmsize_t>(values.size_bytes());
    tiff().check(TIFFWriteRawStrip(tiff().get(), strips_, values.data(), bytes) == bytes,
                 fmt::format("strip {}", strips_));
    ++strips_;
  }

  MapKind kind_;
  uint64_t rows_per_strip_;
  Grant tables_;
  Array<float> strip_;  // Labels pass through it as bytes.
  size_t held_ = 0;
  uint32_t strips_ = 0;
  StagedFile staged_;
  std::optional<TiffFile> tiff_;
};

}  // namespace

std::unique_ptr<MapWriter> make_geotiff_writer(const Path& path, const MapShape& shape,
                                               Budget& budget) {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): `check_map_fits` has passed.
  return std::make_unique<GeotiffWriter>(path, shape, shape.metadata.raster.value(), budget);
}

}  // namespace isofront::io
