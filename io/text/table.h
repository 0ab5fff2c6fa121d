// Tables as spreadsheets, data frames and ParaView write them: a header, and rows of cells.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// A header, or a list's title, must be within so many lines of the start.
inline constexpr uint64_t kMostTitleLines = 100;

using Cells = std::vector<std::string_view>;

/// A semicolon, a tab or a comma, whichever the line has first in that order; or else a space,
/// which stands for any run of blanks.
char delimiter_of(std::string_view line);

/// The cells, without their quotes and the blanks round them. A "#" after a blank ends the line.
Cells split_cells(std::string_view line, char delimiter);

/// Whether a line has no cell with anything in it, or is a comment.
bool is_void_line(std::string_view line);

/// A line read as the names of columns.
struct Header {
  explicit Header(std::string_view line);

  /// In lower case, with only their letters and digits: "Point ID" is "pointid".
  std::vector<std::string> names;
  /// False for a comment, and for words between blanks: either may be a mere title.
  bool certain = false;
};

struct Table {
  Header header;
  uint64_t header_line = 0;
  char delimiter = ' ';
  bool has_second_row = false;

  /// The first line of `head` that is `wanted` and is followed by a row of as many cells.
  static std::optional<Table> find(std::string_view head,
                                   const std::function<bool(const Table&)>& wanted);

  /// Reads the source from its start, and gives `visit` each row. Throws on one of another length.
  void read(ByteSource& source, const std::function<void(const Cells&, Place)>& visit) const;
};

}  // namespace isofront::io
