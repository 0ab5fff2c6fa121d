#include "io/raster/tiff_file.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <xtiffio.h>

#include <algorithm>
#include <array>
#include <cstdarg>
#include <cstdio>
#include <memory>

#include "io/memory/budget.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

/// A real file's geographic tags have a few hundred bytes.
constexpr size_t kMostTagBytes = 256 * kKiB;

template <class T>
constexpr TIFFDataType kTiffType = sizeof(T) == 1   ? TIFF_ASCII
                                   : sizeof(T) == 2 ? TIFF_SHORT
                                                    : TIFF_DOUBLE;

std::string format_tiff_message(const char* format, va_list arguments) {
  std::array<char, 256> text{};
  (void)std::vsnprintf(text.data(), text.size(), format, arguments);
  std::string message = text.data();
  std::ranges::replace_if(
      message, [](char c) { return c < ' ' || c > '~'; }, '?');
  return message;
}

}  // namespace

struct TiffFile::Callbacks {
  static TiffFile& self(void* handle) { return *static_cast<TiffFile*>(handle); }

  template <class Transfer>
  static tmsize_t transfer(TiffFile& tiff, uint64_t bytes, Transfer run) {
    try {
      if (bytes > 0) run();
    } catch (...) {
      if (!tiff.failure_) tiff.failure_ = std::current_exception();
      return -1;
    }
    tiff.position_ += bytes;
    return static_cast<tmsize_t>(bytes);
  }

  static tmsize_t read(void* handle, void* data, tmsize_t size) {
    TiffFile& tiff = self(handle);
    const size_t bytes =
        std::min<uint64_t>(size, tiff.size_ - std::min(tiff.size_, tiff.position_));
    return transfer(tiff, bytes, [&] {
      tiff.file_.read_at(tiff.position_, {static_cast<std::byte*>(data), bytes});
    });
  }

  static tmsize_t write(void* handle, void* data, tmsize_t size) {
    TiffFile& tiff = self(handle);
    const auto bytes = static_cast<size_t>(size);
    return transfer(tiff, bytes, [&] {
      tiff.file_.write_at(tiff.position_, {static_cast<const std::byte*>(data), bytes});
      tiff.file_.write_behind(tiff.position_, bytes);
      tiff.size_ = std::max(tiff.size_, tiff.position_ + bytes);
    });
  }

  static toff_t seek(void* handle, toff_t offset, int whence) {
    TiffFile& tiff = self(handle);
    tiff.position_ = offset + (whence == SEEK_CUR   ? tiff.position_
                               : whence == SEEK_END ? tiff.size_
                                                    : 0);
    return tiff.position_;
  }

  static toff_t size(void* handle) { return self(handle).size_; }
  static int close(void* /*handle*/) { return 0; }

  static int map(void* handle, void** base, toff_t* size) {
    TiffFile& tiff = self(handle);
    *base = mmap(nullptr, tiff.size_, PROT_READ, MAP_SHARED, tiff.file_.descriptor(), 0);
    if (*base == MAP_FAILED) {
      *base = nullptr;
      return 0;
    }
    *size = tiff.size_;
    tiff.mapping_ = {static_cast<std::byte*>(*base), tiff.size_};
    return 1;
  }

  static void unmap(void* /*handle*/, void* base, toff_t size) { munmap(base, size); }

  static int error(TIFF* /*tiff*/, void* handle, const char* /*module*/, const char* format,
                   va_list arguments) {
    if (self(handle).reason_.empty()) self(handle).reason_ = format_tiff_message(format, arguments);
    return 1;
  }

  /// libtiff only warns where it cannot reach a tag's value. Going on without the georeferencing
  /// or the no-data value would give wrong distances.
  static int warning(TIFF* /*tiff*/, void* handle, const char* /*module*/, const char* format,
                     va_list arguments) {
    const std::string message = format_tiff_message(format, arguments);
    if (message.ends_with("tag ignored") && !message.starts_with("Inco") &&
        !message.starts_with("inco")) {
      self(handle).reason_ = message.substr(0, message.rfind(';'));
      self(handle).lost_data_ = true;
    }
    return 1;
  }
};

TiffFile::TiffFile(const File& file, std::string name, Mode mode, size_t most_block_bytes)
    : file_(file),
      name_(std::move(name)),
      writing_(mode == Mode::kWrite || mode == Mode::kWriteBig),
      size_(file.size()) {
  // "O" reads the table of strips on demand, and "c" leaves a large strip in one piece.
  constexpr std::array kModes{"rOcm", "rOcM", "wl", "wl8"};
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  if (!options) throw std::bad_alloc();
  TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(most_block_bytes));
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), Callbacks::error, this);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), Callbacks::warning, this);
  tiff_ = TIFFClientOpenExt("TIFF", kModes[static_cast<size_t>(mode)], this, Callbacks::read,
                            Callbacks::write, Callbacks::seek, Callbacks::close, Callbacks::size,
                            Callbacks::map, Callbacks::unmap, options.get());
  try {
    check(tiff_ != nullptr, "header");
  } catch (...) {
    close();
    throw;
  }
}

TiffFile::~TiffFile() { close(); }

void TiffFile::close() {
  if (tiff_ != nullptr) TIFFClose(tiff_);
}

void TiffFile::check(bool succeeded, std::string_view place) {
  if (failure_) std::rethrow_exception(failure_);
  const std::string reason = std::exchange(reason_, {});
  if (succeeded && !lost_data_) return;
  throw Error(fmt::format("{}, {}: {} ({}){}", name_, place,
                          writing_ ? "cannot write the TIFF" : "the TIFF is damaged or cut short",
                          reason.empty() ? "libtiff gives no reason" : reason,
                          writing_ ? "" : "; copy or export it again"));
}

void TiffFile::fail(std::string_view cause) const {
  throw Error(fmt::format("{}: {}", name_, cause));
}

uint16_t TiffFile::short_tag(uint32_t tag) const {
  uint16_t value = 0;
  TIFFGetFieldDefaulted(tiff_, tag, &value);
  return value;
}

uint32_t TiffFile::long_tag(uint32_t tag) const {
  uint32_t value = 0;
  TIFFGetFieldDefaulted(tiff_, tag, &value);
  return value;
}

/// How libtiff returns a private tag depends on its version, and on whether another library in
/// the process has registered the tag.
template <class T>
std::span<const T> TiffFile::array_tag(uint32_t tag) const {
  const TIFFField* field = TIFFFindField(tiff_, tag, TIFF_ANY);
  if (field == nullptr) return {};
  if (TIFFFieldDataType(field) != kTiffType<T>) {
    fail(fmt::format("its tag {} has the wrong type; write it again with gdal_translate", tag));
  }
  const T* values = nullptr;
  uint32_t count = 0;
  if (TIFFFieldPassCount(field) == 0) {
    if constexpr (sizeof(T) == 1) {
      if (TIFFGetField(tiff_, tag, &values) == 1) count = std::string_view(values).size();
    }
  } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
    TIFFGetField(tiff_, tag, &count, &values);
  } else {
    uint16_t short_count = 0;
    TIFFGetField(tiff_, tag, &short_count, &values);
    count = short_count;
  }
  if (count * sizeof(T) > kMostTagBytes) {
    fail(fmt::format("its tag {} is past the limit of {}; write it again with gdal_translate", tag,
                     format_bytes(kMostTagBytes)));
  }
  return {values, values == nullptr ? 0 : count};
}

std::string TiffFile::text_tag(uint32_t tag) const {
  const std::span<const char> text = array_tag<char>(tag);
  return {text.begin(), std::ranges::find(text, '\0')};
}

GeoTags TiffFile::geo_tags() const {
  const auto copy = [](auto values) { return std::vector(values.begin(), values.end()); };
  return {.pixel_scale = copy(array_tag<double>(TIFFTAG_GEOPIXELSCALE)),
          .tiepoints = copy(array_tag<double>(TIFFTAG_GEOTIEPOINTS)),
          .transformation = copy(array_tag<double>(TIFFTAG_GEOTRANSMATRIX)),
          .keys = copy(array_tag<uint16_t>(TIFFTAG_GEOKEYDIRECTORY)),
          .key_doubles = copy(array_tag<double>(TIFFTAG_GEODOUBLEPARAMS)),
          .key_text = text_tag(TIFFTAG_GEOASCIIPARAMS)};
}

template <class T>
void TiffFile::set_array_tag(uint32_t tag, std::span<const T> values) {
  if (values.empty()) return;
  static char name[] = "GeoTIFF";
  const TIFFFieldInfo info{tag, TIFF_VARIABLE2, TIFF_VARIABLE2, kTiffType<T>, FIELD_CUSTOM, 1, 1,
                           name};
  check(TIFFMergeFieldInfo(tiff_, &info, 1) == 0, "header");  // An earlier definition stays.
  const bool counted = TIFFFieldPassCount(TIFFFieldWithTag(tiff_, tag)) != 0;
  check((counted ? TIFFSetField(tiff_, tag, static_cast<uint32_t>(values.size()), values.data())
                 : TIFFSetField(tiff_, tag, values.data())) == 1,
        "header");
}

void TiffFile::set_text_tag(uint32_t tag, const std::string& text) {
  if (!text.empty()) set_array_tag<char>(tag, {text.c_str(), text.size() + 1});
}

void TiffFile::set_geo_tags(const GeoTags& tags) {
  set_array_tag<double>(TIFFTAG_GEOPIXELSCALE, tags.pixel_scale);
  set_array_tag<double>(TIFFTAG_GEOTIEPOINTS, tags.tiepoints);
  set_array_tag<double>(TIFFTAG_GEOTRANSMATRIX, tags.transformation);
  set_array_tag<uint16_t>(TIFFTAG_GEOKEYDIRECTORY, tags.keys);
  set_array_tag<double>(TIFFTAG_GEODOUBLEPARAMS, tags.key_doubles);
  set_text_tag(TIFFTAG_GEOASCIIPARAMS, tags.key_text);
}

void TiffFile::release_pages() const {
  if (!mapping_.empty()) madvise(mapping_.data(), mapping_.size(), MADV_DONTNEED);
}

bool is_tiff(std::string_view head) {
  using namespace std::string_view_literals;
  constexpr std::array kMagics{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv};
  return std::ranges::count(kMagics, head.substr(0, 4)) > 0;
}

}  // namespace isofront::io
