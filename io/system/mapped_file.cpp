#include "io/system/mapped_file.h"

#include <sys/mman.h>

#include <boost/iostreams/device/mapped_file.hpp>
#include <cerrno>

#include "io/memory/budget.h"

#ifndef MADV_POPULATE_READ
#define MADV_POPULATE_READ 22
#endif

namespace isofront::io {

MappedFile::MappedFile(const File& file) : file_(file) {
  using boost::iostreams::mapped_file_source;
  if (mapped_file_source::alignment() != kPageBytes) return;
  try {
    // By descriptor: the file may have no name, or may have been replaced under its name.
    file_mapping_ =
        std::make_unique<mapped_file_source>("/proc/self/fd/" + std::to_string(file.descriptor()));
  } catch (const std::ios_base::failure&) {
    return;
  }
  void* start = const_cast<char*>(file_mapping_->data());
  madvise(start, file_mapping_->size(), MADV_RANDOM);  // The schedulers say what to read ahead.
  mprotect(start, file_mapping_->size(), PROT_NONE);
}

MappedFile::~MappedFile() = default;

std::span<const std::byte> MappedFile::map_range(uint64_t offset, size_t bytes) const {
  begin_operation("read", file_.name());
  if (offset + bytes > file_mapping_->size()) throw_system_error("read", file_.name(), EIO);
  void* start = const_cast<char*>(file_mapping_->data()) + offset;
  const std::span mapping(static_cast<const std::byte*>(start), bytes);
  if (mprotect(start, bytes, PROT_READ) != 0) throw_system_error("map", file_.name(), errno);
  file_.prefetch(offset, bytes);
  // EINVAL is a kernel before 5.14, where the pages fault in on first use instead.
  if (madvise(start, bytes, MADV_POPULATE_READ) != 0 && errno != EINVAL) {
    const int error = errno == EFAULT ? EIO : errno;
    unmap_range(mapping);
    throw_system_error("read", file_.name(), error);
  }
  count_read(bytes);
  return mapping;
}

void MappedFile::unmap_range(std::span<const std::byte> mapping) noexcept {
  void* start = const_cast<std::byte*>(mapping.data());
  madvise(start, mapping.size(), MADV_DONTNEED);
  mprotect(start, mapping.size(), PROT_NONE);
}

}  // namespace isofront::io
