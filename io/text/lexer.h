// Converts one chunk of text to rows of numbers. The scanner's parallel half.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "io/text/scanner.h"

namespace isofront::io {

/// Where in a line the text before a chunk stopped.
struct LexState {
  enum Mode : uint8_t { kBetweenRows, kInRow, kDropping };

  Mode mode = kBetweenRows;
  uint8_t keyword = 0;

  friend bool operator==(LexState, LexState) = default;
};

struct LexedRow {
  uint32_t line : 24;  ///< From 0, in the chunk.
  uint32_t keyword : 8;
  /// How many numbers it has; for an unknown word, where in the text that is.
  uint32_t extent;
};

struct Lexed {
  size_t rows = 0;  ///< The last is unfinished if `state` is in a row.
  uint32_t line_ends = 0;
  LexState state;
  /// If not empty, lexing stopped at this word, which is not a number.
  std::string_view bad_word;
};

/// The most rows, and the most numbers, in a text of `bytes`.
constexpr size_t most_items(size_t bytes) { return bytes / 2 + 2; }

/// Bytes past the end of a text that must be readable. The first of them must be a line feed.
inline constexpr size_t kLexerPadding = 16;

/// If `state` is in a row, the first row is the rest of that one.
Lexed lex(std::string_view text, const Syntax& syntax, LexState state, std::span<LexedRow> rows,
          std::span<double> numbers);

}  // namespace isofront::io
