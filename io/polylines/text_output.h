// Formatted text on its way to a file, and the formats of polylines that are written with it.
#pragma once

#include <fmt/format.h>

#include "io/polylines/polylines.h"

namespace isofront::io {

class TextOutput {
 public:
  explicit TextOutput(const File& file) : file_(file) {}

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(fmt::appender(text_), format, std::forward<Values>(values)...);
    if (text_.size() >= kRunBytes) flush();
  }

  /// Must follow the last `print`.
  void flush() {
    file_.write_at(written_, std::as_bytes(std::span(text_.data(), text_.size())));
    written_ += text_.size();
    text_.clear();
  }

 private:
  static constexpr size_t kRunBytes = 64 * kKiB;

  const File& file_;
  fmt::memory_buffer text_;
  uint64_t written_ = 0;
};

/// Whether the `line` is written with its first point again at its end. A line needs two ends, so
/// one of a single point is too.
inline bool repeats_first_point(const Polylines::Line& line) {
  return line.closed || line.size == 1;
}

void write_obj_lines(const Polylines& polylines, const PolylineContext& context, TextOutput& out);
void write_vtp_lines(const Polylines& polylines, TextOutput& out);
void write_geojson_lines(const Polylines& polylines, const PolylineContext& context,
                         TextOutput& out);

}  // namespace isofront::io
