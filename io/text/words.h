// Words and numbers, the same in every locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace isofront::io {

constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
constexpr bool is_space(char c) { return is_blank(c) || is_line_end(c); }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
constexpr bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }

/// Whether `word` is `lower` in any case.
constexpr bool spells(std::string_view word, std::string_view lower) {
  if (word.size() != lower.size()) return false;
  for (size_t i = 0; i < word.size(); ++i) {
    if (to_lower(word[i]) != lower[i]) return false;
  }
  return true;
}

/// Removes the first word from `text`, with the spaces before it. Empty if there is none.
std::string_view take_word(std::string_view& text);

/// Removes the first line from `text`, with its end: LF, CR LF or CR.
std::string_view take_line(std::string_view& text);

/// Removes spaces and "#" comments from the start of `text`, and returns how many lines ended.
uint64_t skip_comments(std::string_view& text);

/// Reads the number that begins at `first`, as C, Fortran or an old Microsoft library prints it,
/// infinity and NaN included. Returns where it ends, or null if there is none.
const char* read_number(const char* first, const char* last, double& value);

/// The number that is the whole of `word`.
std::optional<double> parse_number(std::string_view word);

/// `value` if it is a whole number from 0 to 2^53.
inline std::optional<uint64_t> as_count(double value) {
  if (!(value >= 0 && value <= 0x1p53)) return {};
  const auto whole = static_cast<int64_t>(value);
  if (static_cast<double>(whole) != value) return {};
  return whole;
}

/// Whether `word` is what spreadsheets and data frames write for a value that they lack.
bool is_missing_value(std::string_view word);

/// `word` in quotes, shortened and escaped to be safe on a terminal.
std::string quote(std::string_view word);

/// Why `word` is not a number, and what to do.
std::string explain_bad_number(std::string_view word);

}  // namespace isofront::io
