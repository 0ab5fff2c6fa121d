// libtiff on a `File`, with exceptions in place of its return codes and its printing.
#pragma once

#include <cstdint>
#include <exception>
#include <span>
#include <string>
#include <string_view>

#include "io/raster/raster_grid.h"
#include "io/system/file.h"

struct tiff;

namespace isofront::io {

/// Several may read one `File`, each with its own current directory.
class TiffFile {
 public:
  enum class Mode {
    kRead,
    kReadMapped,  ///< libtiff then decodes a strip where it lies, not from a copy of all of it.
    kWrite,
    kWriteBig
  };

  /// Messages call it `name`. libtiff may allocate no block of more than `most_block_bytes`.
  TiffFile(const File& file, std::string name, Mode mode, size_t most_block_bytes);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile();

  [[nodiscard]] ::tiff* get() const { return tiff_; }
  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Follows a call to libtiff. If that failed, throws with libtiff's reason and the `place`.
  void check(bool succeeded, std::string_view place);
  [[noreturn]] void fail(std::string_view cause) const;

  /// The values of tags of each type, with TIFF's default for one that is absent, or else 0.
  [[nodiscard]] uint16_t short_tag(uint32_t tag) const;
  [[nodiscard]] uint32_t long_tag(uint32_t tag) const;
  [[nodiscard]] std::string text_tag(uint32_t tag) const;
  [[nodiscard]] GeoTags geo_tags() const;

  void set_text_tag(uint32_t tag, const std::string& text);
  void set_geo_tags(const GeoTags& tags);

  /// Takes the mapped pages out of the resident set. They come back if they are read again.
  void release_pages() const;

 private:
  struct Callbacks;

  template <class T>
  [[nodiscard]] std::span<const T> array_tag(uint32_t tag) const;
  template <class T>
  void set_array_tag(uint32_t tag, std::span<const T> values);
  void close();

  const File& file_;
  std::string name_;
  bool writing_;
  ::tiff* tiff_ = nullptr;
  uint64_t position_ = 0;
  uint64_t size_;
  std::span<std::byte> mapping_;
  std::string reason_;          // libtiff's first error since the last check.
  bool lost_data_ = false;      // It went on after damage.
  std::exception_ptr failure_;  // Of the file, which cannot pass through libtiff.
};

/// Whether `head` begins a TIFF or a BigTIFF.
bool is_tiff(std::string_view head);

}  // namespace isofront::io
