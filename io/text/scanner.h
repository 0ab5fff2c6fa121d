// The one text scanner: a file as rows of numbers, converted in parallel and given in order.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// The longest word or number.
inline constexpr size_t kMostWordBytes = 128 * kKiB - 2;
/// The most numbers in a row, unless the syntax takes rows in pieces.
inline constexpr size_t kMostRowNumbers = 256 * kKiB;

/// A word that begins a row.
struct Keyword {
  enum Takes : uint8_t {
    kNumbers,
    kIndices,  ///< Numbers, each perhaps followed by "/" and more, which is dropped.
    kText,     ///< The rest of the line is dropped.
    kNothing,  ///< The whole line is dropped: there is no row.
  };

  std::string_view name;  ///< In lower case; it matches any.
  Takes takes = kNumbers;
};

/// In every syntax, a line ends with LF, CR LF or CR, and "#" begins a comment.
struct Syntax {
  /// The commonest first. Without any, rows are numbers alone.
  std::span<const Keyword> keywords = {};
  /// Whether a keyword may follow another row on its line.
  bool rows_share_lines = false;
  /// Whether a backslash at the end of a line joins the next to it.
  bool backslash_joins = false;
  /// Whether a row may be given in pieces, and so have any length.
  bool rows_in_pieces = false;
};

struct Row {
  /// Where the syntax has keywords: the row begins with another word, and the line is dropped.
  static constexpr uint8_t kUnknown = 255;

  uint8_t keyword = 0;  ///< An index into the syntax's keywords.
  bool whole = true;    ///< False for every piece of a row but its last, which may be empty.
  uint64_t line = 0;
  std::span<const double> numbers;
  std::string_view unknown_word;
};

struct TextEnd {
  uint64_t line = 0;  ///< The last that has anything on it, if only its end.
  bool terminated = true;
};

/// Gives each row of the rest of `source` to `visit`, in order, on some thread of the current
/// arena. `first_line` is the number of the line where the source stands. A word that should be a
/// number and is not throws, after the rows before it have been visited.
TextEnd scan_rows(ByteSource& source, const Syntax& syntax, uint64_t first_line,
                  const std::function<void(const Row&)>& visit);

}  // namespace isofront::io
