// The one way in for files that users write: read once, from the start, with look-ahead.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "io/bytes/byte_stream.h"
#include "io/memory/buffer.h"
#include "io/system/file.h"
#include "io/system/meter.h"

namespace isofront::io {

/// Where in a file something is.
struct Place {
  enum Unit : uint8_t { kLine, kByte };

  static Place line(uint64_t from_one) { return {kLine, from_one}; }
  static Place byte(uint64_t from_zero) { return {kByte, from_zero}; }

  Unit unit = kLine;
  uint64_t number = 0;
};

/// The bytes of a file or a pipe, unpacked if they are gzip, bzip2 or zstd.
class ByteSource {
 public:
  static constexpr size_t kMostPeek = 256 * kKiB;
  /// A budget for a source read outside any other: enough for zstd's largest default window.
  static constexpr size_t kAmpleMemory = 160 * kMiB;

  /// "-" is standard input.
  /// A `meter` counts the file's own bytes as they are read.
  ByteSource(const Path& path, Budget& budget, Meter* meter = nullptr);
  /// Reads `bytes`, which must outlive it. Messages call them `name`.
  ByteSource(std::string_view bytes, std::string name, Budget& budget);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// "-" unless it was opened by a path.
  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] Budget& budget() const { return *budget_; }
  /// The count of bytes consumed.
  [[nodiscard]] uint64_t offset() const { return offset_; }
  /// Known for a plain file, and for any other once `peek` has met its end.
  [[nodiscard]] std::optional<uint64_t> remaining() const;

  /// The next bytes, not consumed: `least` or more, unless the data ends first.
  std::string_view peek(size_t least) {
    if (held_.size() < least) refill();
    return held_;
  }
  /// Consumes bytes that `peek` has shown.
  void skip(size_t count) {
    held_.remove_prefix(count);
    offset_ += count;
  }
  /// Fills `bytes`, unless the data ends first, and returns the count.
  size_t read(std::span<char> bytes);
  /// Consumes the rest, so that an archive's checksum is tested, and returns its size.
  uint64_t skip_rest();

  /// Goes on in UTF-8 if this is UTF-16 or UTF-32 text, and drops a byte-order mark. Refuses an
  /// archive that was not unpacked, by its name.
  void decode_text();

  /// "<name>, line <n>: <cause>"
  [[nodiscard]] std::string describe(Place place, std::string_view cause) const;
  [[noreturn]] void fail(Place place, std::string_view cause) const;
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void unpack();
  void refill();
  /// Passes all that is not yet consumed through `filter`.
  void apply(const StreamFilter& filter);

  Path path_ = "-";
  std::string name_;
  Budget* budget_;
  Array<char> buffer_;
  std::string_view held_;  // The part of the buffer that is not yet consumed.
  ByteStream stream_;
  bool ended_ = false;
  uint64_t offset_ = 0;
  std::optional<uint64_t> size_;
};

}  // namespace isofront::io
