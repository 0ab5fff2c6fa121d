#include "io/text/lines.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/words.h"

namespace isofront::io {

std::optional<std::string_view> LineReader::next() {
  ++number_;
  if (source_.peek(1).empty()) return {};
  line_.clear();
  for (std::string_view text; !(text = source_.peek(1)).empty() && !is_line_end(text[0]);) {
    const std::string_view part = take_line(text);
    if (line_.size() + part.size() > most_line_bytes_) {
      source_.fail(place(), fmt::format("the line is longer than the limit of {}; check that this "
                                        "is the right file",
                                        format_bytes(most_line_bytes_)));
    }
    line_ += part;
    source_.skip(part.size());
  }
  // Where lines end in CR alone, an LF after one is the first byte of binary data.
  const std::string_view end = source_.peek(2).substr(0, 2);
  if (number_ == 1) bare_cr_ = end.starts_with('\r') && end != "\r\n";
  source_.skip(end == "\r\n" && !bare_cr_ ? 2 : std::min<size_t>(1, end.size()));
  return line_;
}

}  // namespace isofront::io
