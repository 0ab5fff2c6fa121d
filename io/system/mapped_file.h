// A file mapped once, of which only chosen ranges are resident.
#pragma once

#include <memory>
#include <span>

#include "io/system/file.h"

namespace boost::iostreams {
class mapped_file_source;
}

namespace isofront::io {

/// Pages outside those ranges are unreadable. That stops the kernel from mapping the
/// neighbours of a page that faults, which would count as resident.
class MappedFile {
 public:
  explicit MappedFile(const File& file);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  /// False where the file cannot be mapped in 4 KiB pages; it must then be read.
  [[nodiscard]] bool usable() const { return file_mapping_ != nullptr; }

  /// Makes whole pages resident, so that a failing disk is an `Error` here and not a signal later.
  [[nodiscard]] std::span<const std::byte> map_range(uint64_t offset, size_t bytes) const;
  static void unmap_range(std::span<const std::byte> mapping) noexcept;

 private:
  const File& file_;
  std::unique_ptr<boost::iostreams::mapped_file_source> file_mapping_;
};

}  // namespace isofront::io
