// The layout of strips, tiles and samples is that of TIFF 6.0, sections 3, 15 and 19.
#include "io/raster/tiff_band.h"

#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>

#include "isofront/error.h"

namespace isofront::io {
namespace {

/// A larger strip or tile is read through a mapping, whose pages are released as the rows pass.
constexpr uint64_t kMostCopiedBlockBytes = 2 * kMiB;
constexpr uint64_t kMappedBytes = 5 * kMiB;  // The kernel may map 2 MiB for one fault.
constexpr uint64_t kReleaseBytes = 512 * kKiB;
/// libtiff keeps an offset and a size for each block, in arrays that grow by doubling.
constexpr uint64_t kTableBytesPerBlock = 32;

/// What a decoder holds beside its input and output, for a block that unpacks to `bytes`.
uint64_t decoder_state_bytes(uint16_t compression, uint64_t bytes) {
  constexpr uint64_t kSmallState = 256 * kKiB;
  constexpr uint64_t kUsualWindow = 8 * kMiB;
  switch (compression) {
    case COMPRESSION_NONE:
    case COMPRESSION_LZW:
    case COMPRESSION_PACKBITS:
    case COMPRESSION_DEFLATE:
    case COMPRESSION_ADOBE_DEFLATE:
      return kSmallState;
    case COMPRESSION_ZSTD:
    case COMPRESSION_LZMA:
      return kSmallState + std::min(bytes, kUsualWindow);
    default:  // LERC and the like unpack a whole block at once.
      return kSmallState + 3 * bytes;
  }
}

}  // namespace

TiffBand::TiffBand(const TiffFile& tiff, uint64_t directory, uint16_t sample, double absent,
                   const Scratch& scratch)
    : scratch_(scratch), sample_(sample), absent_(absent) {
  open(tiff, directory, TiffFile::Mode::kRead);
  read_layout();
  const uint32_t blocks =
      tiled_ ? TIFFNumberOfTiles(tiff_->get()) : TIFFNumberOfStrips(tiff_->get());
  if (blocks > tiff.file().size() / 2) tiff_->check(false, "table of strips or tiles");
  tables_ =
      scratch.budget.take(blocks * kTableBytesPerBlock, "the raster's table of strips or tiles");
  uint64_t largest = 0;
  for (uint32_t block = 0; block < blocks; ++block)
    largest = std::max(largest, packed_bytes(block));

  const bool mapped = !tiled_ && largest > kMostCopiedBlockBytes;
  if (mapped) open(tiff, directory, TiffFile::Mode::kReadMapped);
  reserve(largest, mapped);
}

void TiffBand::open(const TiffFile& original, uint64_t directory, TiffFile::Mode mode) {
  tiff_.emplace(original.file(), original.name(), mode, scratch_.budget.total());
  if (TIFFCurrentDirOffset(tiff_->get()) == directory) return;
  tiff_->check(TIFFSetSubDirectory(tiff_->get(), directory) == 1, "header");
}

void TiffBand::read_layout() {
  TiffFile& tiff = *tiff_;
  if (const uint16_t codec = tiff.short_tag(TIFFTAG_COMPRESSION);
      TIFFIsCODECConfigured(codec) == 0) {
    tiff.fail(
        fmt::format("its compression (number {}) cannot be read; convert it with "
                    "gdal_translate -co COMPRESS=DEFLATE",
                    codec));
  }
  bits_ = tiff.short_tag(TIFFTAG_BITSPERSAMPLE);
  const uint16_t format = tiff.short_tag(TIFFTAG_SAMPLEFORMAT);
  type_ = {format == SAMPLEFORMAT_IEEEFP ? NumberType::kFloat
           : format == SAMPLEFORMAT_INT  ? NumberType::kSigned
                                         : NumberType::kUnsigned,
           bits_ / 8};
  const bool whole =
      bits_ == 16 || bits_ == 32 || bits_ == 64 || (bits_ == 8 && type_.kind != NumberType::kFloat);
  const bool packed =
      type_.kind == NumberType::kUnsigned && bits_ > 0 && bits_ < 32 && bits_ % 8 != 0;
  if (format > SAMPLEFORMAT_VOID || !(whole || packed)) {
    tiff.fail(
        fmt::format("its samples, of format {} with {} bits, cannot be read; convert it with "
                    "gdal_translate -ot Float32",
                    format, bits_));
  }
  if (tiff.short_tag(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG) {
    samples_ = tiff.short_tag(TIFFTAG_SAMPLESPERPIXEL);
  }
  tiled_ = TIFFIsTiled(tiff.get()) != 0;
  width_ = tiff.long_tag(TIFFTAG_IMAGEWIDTH);
  block_width_ = tiled_ ? tiff.long_tag(TIFFTAG_TILEWIDTH) : width_;
  block_height_ =
      tiled_ ? tiff.long_tag(TIFFTAG_TILELENGTH)
             : std::min(tiff.long_tag(TIFFTAG_ROWSPERSTRIP), tiff.long_tag(TIFFTAG_IMAGELENGTH));
  line_bytes_ = divide_up(uint64_t{block_width_} * samples_ * bits_, 8);
  const uint64_t expected = tiled_ ? TIFFTileRowSize64(tiff.get()) : TIFFScanlineSize64(tiff.get());
  const double block_bytes = static_cast<double>(line_bytes_) * block_height_;
  tiff.check(line_bytes_ == expected && block_bytes > 0 && block_bytes < 0x1p48, "header");
}

uint64_t TiffBand::packed_bytes(uint32_t block) {
  int size_error = 0;
  int offset_error = 0;
  const uint64_t bytes = TIFFGetStrileByteCountWithErr(tiff_->get(), block, &size_error);
  const uint64_t offset = TIFFGetStrileOffsetWithErr(tiff_->get(), block, &offset_error);
  tiff_->check(size_error == 0 && offset_error == 0 && (bytes == 0) == (offset == 0),
               "table of strips or tiles");
  const uint64_t size = tiff_->file().size();
  if (offset > size || bytes > size - offset) {
    tiff_->fail(
        fmt::format("{} {} claims {} bytes from byte {}, but the file has only {}; it is cut "
                    "short, so copy or download it again",
                    tiled_ ? "tile" : "strip", block, bytes, offset, size));
  }
  return bytes;
}

uint32_t TiffBand::block_at(uint32_t column) const {
  return tiled_ ? TIFFComputeTile(tiff_->get(), column, row_, 0, sample_)
                : TIFFComputeStrip(tiff_->get(), row_, sample_);
}

void TiffBand::reserve(uint64_t largest_packed, bool mapped) {
  constexpr std::string_view kPurpose =
      "one of the raster's strips or tiles (gdal_translate -co TILED=YES makes them small)";
  Budget& budget = scratch_.budget;
  const uint64_t block_bytes = line_bytes_ * block_height_;
  decoder_ =
      budget.take((mapped ? kMappedBytes + line_bytes_ : largest_packed) +
                      decoder_state_bytes(tiff_->short_tag(TIFFTAG_COMPRESSION), block_bytes),
                  kPurpose);
  line_ = Array<char>(budget, line_bytes_, "a row of the raster");
  if (!tiled_) return;
  const uint64_t across = divide_up(width_, block_width_);
  const bool fits = block_bytes <= budget.available() / 4 / across;
  tiles_ = Array<char>(budget, (fits ? across : 1) * block_bytes, kPurpose);
  if (!fits) spilled_tiles_ = File::scratch(scratch_.directory);
}

void TiffBand::read_row(std::span<double> values) {
  if (tiled_ && row_ % block_height_ == 0) decode_tiles();
  for (uint64_t column = 0; column < width_; column += block_width_) {
    const auto part = values.subspan(column, std::min<uint64_t>(block_width_, width_ - column));
    const uint64_t offset =
        (column / block_width_ * block_height_ + row_ % block_height_) * line_bytes_;
    if (TIFFGetStrileByteCount(tiff_->get(), block_at(column)) == 0) {
      std::ranges::fill(part, absent_);
    } else if (!tiled_) {
      tiff_->check(TIFFReadScanline(tiff_->get(), line_.data(), row_, sample_) == 1, place());
      unpack(line_.data(), part);
    } else if (spilled_tiles_.is_open()) {
      spilled_tiles_.read_at(offset, std::as_writable_bytes(line_.span()));
      unpack(line_.data(), part);
    } else {
      unpack(&tiles_[offset], part);
    }
  }
  ++row_;
  if ((unreleased_bytes_ += line_bytes_) < kReleaseBytes) return;
  unreleased_bytes_ = 0;
  tiff_->release_pages();
}

void TiffBand::decode_tiles() {
  const uint64_t bytes = line_bytes_ * block_height_;
  for (uint64_t column = 0; column < width_; column += block_width_) {
    if (TIFFGetStrileByteCount(tiff_->get(), block_at(column)) == 0) continue;
    const uint64_t offset = column / block_width_ * bytes;
    const auto tile = tiles_.span().subspan(spilled_tiles_.is_open() ? 0 : offset, bytes);
    const tmsize_t got =
        TIFFReadEncodedTile(tiff_->get(), block_at(column), tile.data(), std::ssize(tile));
    tiff_->check(got == std::ssize(tile), fmt::format("{}, column {}", place(), column));
    if (spilled_tiles_.is_open()) spilled_tiles_.write_at(offset, std::as_bytes(tile));
  }
}

void TiffBand::unpack(const char* pixels, std::span<double> values) const {
  const size_t first = samples_ > 1 ? sample_ : 0;
  if (bits_ % 8 == 0)
    return type_.widen(pixels + first * type_.bytes, samples_ * type_.bytes, values);
  for (size_t i = 0; i < values.size(); ++i) {
    const size_t start = (i * samples_ + first) * bits_;
    uint32_t value = 0;
    for (size_t bit = start; bit < start + bits_; ++bit) {
      value = value << 1 | (static_cast<uint8_t>(pixels[bit / 8]) >> (7 - bit % 8) & 1);
    }
    values[i] = value;
  }
}

std::string TiffBand::place() const { return fmt::format("row {}", row_); }

}  // namespace isofront::io
