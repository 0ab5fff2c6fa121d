// Lines of a small or simple text, one at a time.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// For headers and lists. Bulk numbers go through `scan_rows`.
class LineReader {
 public:
  explicit LineReader(ByteSource& source, size_t most_line_bytes = kMiB)
      : source_(source), most_line_bytes_(most_line_bytes) {}

  /// Consumes a line and its end. It is valid until the next call.
  std::optional<std::string_view> next();
  /// Of the line that `next` last gave, or would have.
  [[nodiscard]] Place place() const { return Place::line(number_); }

 private:
  ByteSource& source_;
  size_t most_line_bytes_;
  std::string line_;
  uint64_t number_ = 0;
  bool bare_cr_ = false;
};

}  // namespace isofront::io
