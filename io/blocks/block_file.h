// A file of versioned, checksummed, page-aligned blocks. See docs/format.md.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "io/blocks/block.h"
#include "io/system/mapped_file.h"

namespace isofront::io {

inline constexpr uint32_t kFormatVersion = 3;

/// Where a block lies. It is compressed exactly if it is stored in fewer bytes than it has.
struct BlockEntry {
  uint64_t offset = 0;
  uint64_t stored_bytes = 0;
  uint64_t bytes = 0;
  uint64_t checksum = 0;
};

/// A block ready to be written. Making one is the costly part, and any thread may do it.
class PackedBlock {
 public:
  PackedBlock() = default;
  PackedBlock(const BlockBuilder& builder, bool compress);

 private:
  friend class BlockWriter;
  Buffer stored_;
  BlockEntry entry_;
};

/// A block in memory: a mapping of the file, or an unpacked copy.
class LoadedBlock {
 public:
  LoadedBlock() = default;
  explicit LoadedBlock(Buffer copy) : copy_(std::move(copy)) {}
  explicit LoadedBlock(std::span<const std::byte> mapping) : mapping_(mapping) {}
  LoadedBlock(LoadedBlock&& other) noexcept { *this = std::move(other); }
  LoadedBlock& operator=(LoadedBlock&& other) noexcept {
    std::swap(copy_, other.copy_);
    std::swap(mapping_, other.mapping_);
    return *this;
  }
  ~LoadedBlock() {
    if (!mapping_.empty()) MappedFile::unmap_range(mapping_);
  }

  [[nodiscard]] std::span<const std::byte> bytes() const {
    return mapping_.empty() ? copy_.bytes() : mapping_;
  }
  /// Empty if the block is mapped.
  [[nodiscard]] std::span<std::byte> writable() const { return copy_.bytes(); }

 private:
  Buffer copy_;
  std::span<const std::byte> mapping_;
};

class BlockWriter {
 public:
  explicit BlockWriter(File file) : file_(std::move(file)) {}

  void append(const PackedBlock& block);
  /// Writes the directory and, last of all, the header, without which the file does not open.
  File finish() &&;

 private:
  File file_;
  std::vector<BlockEntry> directory_;
  uint64_t end_ = kPageBytes;
};

class BlockFile {
 public:
  /// Reads a block's content, and throws `Malformed` where it makes no sense.
  using Inspector = std::function<void(std::span<const std::byte>)>;

  /// Throws if the file is unfinished, cut short, damaged or from a newer version.
  explicit BlockFile(File file);

  [[nodiscard]] uint32_t version() const { return version_; }
  [[nodiscard]] size_t count() const { return directory_.size(); }
  [[nodiscard]] uint64_t file_bytes() const { return file_bytes_; }
  /// A checksum of the whole content, by which other files refer to this one.
  [[nodiscard]] uint64_t fingerprint() const { return fingerprint_; }
  [[nodiscard]] size_t table_bytes() const { return count() * sizeof(BlockEntry); }
  /// What a loaded block keeps resident.
  [[nodiscard]] size_t footprint(size_t block) const;

  /// Thread-safe, but a block may be loaded only once at a time.
  [[nodiscard]] LoadedBlock load(size_t block, const Inspector& inspect) const;
  void prefetch(size_t block) const;
  /// Reads the last block, which by convention describes the others.
  void read_summary(const std::function<void(BlockReader&)>& read) const;

  /// Throws an `Error` that names this file, `what` is wrong with it, and the remedy.
  [[noreturn]] void fail(std::string_view what) const;

 private:
  void read_directory();
  [[nodiscard]] LoadedBlock read_stored(const BlockEntry& entry) const;

  File file_;
  uint64_t file_bytes_;
  MappedFile mapped_;
  uint32_t version_ = 0;
  uint64_t fingerprint_ = 0;
  std::vector<BlockEntry> directory_;
};

}  // namespace isofront::io
