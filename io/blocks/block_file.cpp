#include "io/blocks/block_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "io/blocks/block_codec.h"

namespace isofront::io {
namespace {

constexpr std::array<char, 8> kMagic = {'i', 's', 'o', 'f', 'r', 'o', 'n', 't'};
/// Far above any real block, so that a forged size cannot overflow a sum of sizes.
constexpr uint64_t kMostBlockBytes = uint64_t{1} << 40;

/// The first page. The magic, the version and the closing checksum keep their places for ever.
struct Header {
  std::array<char, 8> magic = kMagic;
  uint64_t version = kFormatVersion;
  uint64_t directory_offset = 0;
  uint64_t blocks = 0;
  uint64_t directory_checksum = 0;
  std::array<uint64_t, kPageBytes / 8 - 6> zeros{};
  uint64_t checksum = 0;
};
static_assert(sizeof(Header) == kPageBytes);

uint64_t checksum_of(std::span<const std::byte> bytes) {
  const uint64_t sum = XXH3_64bits(bytes.data(), bytes.size());
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  return sum & 0U;  // Lets a fuzzer past the checksums, to the code behind them.
#else
  return sum;
#endif
}

uint64_t checksum_of(const Header& header) {
  return checksum_of(std::as_bytes(std::span(&header, 1)).first(offsetof(Header, checksum)));
}

}  // namespace

PackedBlock::PackedBlock(const BlockBuilder& builder, bool compress) : stored_(builder.finish()) {
  entry_.bytes = stored_.bytes().size();
  if (compress) {
    Buffer packed = compress_block(stored_.bytes());
    if (packed.bytes().size() < entry_.bytes) stored_ = std::move(packed);
  }
  entry_.stored_bytes = stored_.bytes().size();
  entry_.checksum = checksum_of(stored_.bytes());
}

void BlockWriter::append(const PackedBlock& block) {
  file_.write_at(end_, block.stored_.bytes());
  directory_.push_back(block.entry_);
  directory_.back().offset = end_;
  end_ += block.entry_.stored_bytes;
}

File BlockWriter::finish() && {
  const auto directory = std::as_bytes(std::span(directory_));
  file_.write_at(end_, directory);
  Header header;
  header.directory_offset = end_;
  header.blocks = directory_.size();
  header.directory_checksum = checksum_of(directory);
  header.checksum = checksum_of(header);
  file_.write_at(0, std::as_bytes(std::span(&header, 1)));
  return std::move(file_);
}

BlockFile::BlockFile(File file)
    : file_(std::move(file)), file_bytes_(file_.size()), mapped_(file_) {
  try {
    read_directory();
  } catch (const Malformed& error) {
    fail(error.what());
  }
}

void BlockFile::read_directory() {
  require(file_bytes_ >= sizeof(Header), "it is cut short or was never finished");
  Header header;
  file_.read_at(0, std::as_writable_bytes(std::span(&header, 1)));
  require(header.magic == kMagic, "it has no header, so it may never have been finished");
  if (header.version > kFormatVersion) {
    throw Error(fmt::format(
        "{} says it has format version {}, and this isofront reads up to {}; use a newer isofront, "
        "or preprocess the mesh again",
        file_.name(), header.version, kFormatVersion));
  }
  require(header.checksum == checksum_of(header), "its header fails its checksum");
  version_ = static_cast<uint32_t>(header.version);
  require(header.directory_offset <= file_bytes_ &&
              header.blocks <= (file_bytes_ - header.directory_offset) / sizeof(BlockEntry),
          "it is cut short");
  require(header.directory_offset + header.blocks * sizeof(BlockEntry) == file_bytes_,
          "it is longer than its header says");

  directory_.resize(header.blocks);
  file_.read_at(header.directory_offset, std::as_writable_bytes(std::span(directory_)));
  fingerprint_ = checksum_of(std::as_bytes(std::span(directory_)));
  require(fingerprint_ == header.directory_checksum, "its directory fails its checksum");
  uint64_t end = kPageBytes;
  for (const BlockEntry& entry : directory_) {
    require(entry.offset == end && entry.stored_bytes > 0 && entry.stored_bytes <= entry.bytes &&
                entry.bytes <= kMostBlockBytes && entry.stored_bytes % kPageBytes == 0,
            "its directory misplaces a block");
    end += entry.stored_bytes;
  }
  require(end == header.directory_offset, "its directory misplaces a block");
}

size_t BlockFile::footprint(size_t block) const {
  const BlockEntry& entry = directory_[block];
  const bool in_place = entry.stored_bytes == entry.bytes;
  return in_place && mapped_.usable() ? entry.bytes : Buffer::footprint(entry.bytes);
}

LoadedBlock BlockFile::read_stored(const BlockEntry& entry) const {
  if (entry.stored_bytes == entry.bytes && mapped_.usable()) {
    return LoadedBlock(mapped_.map_range(entry.offset, entry.bytes));
  }
  Buffer copy(entry.stored_bytes);
  file_.read_at(entry.offset, copy.bytes());
  return LoadedBlock(std::move(copy));
}

LoadedBlock BlockFile::load(size_t block, const Inspector& inspect) const {
  const BlockEntry& entry = directory_[block];
  try {
    LoadedBlock loaded = read_stored(entry);
    require(checksum_of(loaded.bytes()) == entry.checksum, "a block fails its checksum");
    if (entry.stored_bytes < entry.bytes) {
      loaded = LoadedBlock(decompress_block(loaded.bytes(), entry.bytes));
    }
    inspect(loaded.bytes());
    return loaded;
  } catch (const Malformed& error) {
    fail(fmt::format("{} (block {}, at byte {})", error.what(), block, entry.offset));
  }
}

void BlockFile::read_summary(const std::function<void(BlockReader&)>& read) const {
  if (directory_.empty()) fail("it has no blocks");
  (void)load(count() - 1, [&](std::span<const std::byte> bytes) {
    BlockReader reader(bytes);
    read(reader);
  });
}

void BlockFile::prefetch(size_t block) const {
  file_.prefetch(directory_[block].offset, directory_[block].stored_bytes);
}

void BlockFile::fail(std::string_view what) const {
  throw Error(fmt::format("{} is damaged: {}; preprocess the mesh again", file_.name(), what));
}

}  // namespace isofront::io
