#include "io/text/words.h"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

namespace isofront::io {
namespace {

std::string_view take_until(std::string_view& text, bool (*stops)(char)) {
  const std::string_view taken(text.begin(), std::ranges::find_if(text, stops));
  text.remove_prefix(taken.size());
  return taken;
}

void skip_spaces(std::string_view& text) {
  take_until(text, [](char c) { return !is_space(c); });
}

/// Fortran prints "1.5D+02". `mark` is at the letter.
const char* read_fortran_exponent(const char* first, const char* mark, const char* last,
                                  double& value) {
  constexpr ptrdiff_t kLongest = 64;
  std::string respelt(first, std::min(last - first, kLongest));
  if (mark - first >= std::ssize(respelt)) return mark;
  respelt[mark - first] = 'e';
  const char* start = respelt.data();
  return first + (fast_float::from_chars(start, start + respelt.size(), value).ptr - start);
}

}  // namespace

std::string_view take_word(std::string_view& text) {
  skip_spaces(text);
  return take_until(text, is_space);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = take_until(text, is_line_end);
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(1, text.size()));
  return line;
}

uint64_t skip_comments(std::string_view& text) {
  for (uint64_t lines = 0;; ++lines) {
    take_until(text, [](char c) { return !is_blank(c); });
    if (text.empty() || !(text[0] == '#' || is_line_end(text[0]))) return lines;
    take_line(text);
  }
}

const char* read_number(const char* first, const char* last, double& value) {
  if (last - first > 1 && first[0] == '+' && first[1] != '-') ++first;
  const auto [end, error] = fast_float::from_chars(first, last, value);
  if (error == std::errc::invalid_argument) return nullptr;
  if (last - end < 2) return end;
  if (to_lower(end[0]) == 'd') return read_fortran_exponent(first, end, last, value);
  if (end[0] == '#' && end[-1] == '.' && is_letter(end[1])) {  // "1.#QNAN", "-1.#IND00", "1.#INF"
    value = std::string_view(end, last).starts_with("#INF")
                ? value * std::numeric_limits<double>::infinity()
                : std::numeric_limits<double>::quiet_NaN();
    return std::find_if(end, last, is_space);
  }
  return end;
}

std::optional<double> parse_number(std::string_view word) {
  double value = 0;
  const char* last = word.data() + word.size();
  if (word.empty() || read_number(word.data(), last, value) != last) return {};
  return value;
}

bool is_missing_value(std::string_view word) {
  constexpr std::array<std::string_view, 13> kMarks{
      "n/a",     "na",      "null",   "none",  "-",      "#n/a",   "#ref!",
      "#div/0!", "#value!", "#name?", "#num!", "#null!", "#spill!"};
  return std::ranges::any_of(kMarks, [word](std::string_view mark) { return spells(word, mark); });
}

std::string quote(std::string_view word) {
  constexpr size_t kLongest = 40;
  std::string quoted = "\"";
  for (const char c : word.substr(0, kLongest)) {
    quoted += c >= ' ' && c <= '~' ? std::string(1, c)
                                   : fmt::format("\\x{:02X}", static_cast<uint8_t>(c));
  }
  return quoted + (word.size() > kLongest ? "...\"" : "\"");
}

std::string explain_bad_number(std::string_view word) {
  std::string pointed(word);
  std::ranges::replace(pointed, ',', '.');
  std::string_view advice = "correct it or export the file again";
  if (!word.ends_with(',') && word.find(',') != std::string_view::npos && parse_number(pointed)) {
    advice = "it seems to have a decimal comma, so save the file with decimal points";
  } else if (word.find_first_of(",;") != std::string_view::npos) {
    advice = "separate numbers by spaces, and write them with decimal points, not commas";
  } else if (std::ranges::any_of(word, [](char c) { return static_cast<uint8_t>(c) > '~'; })) {
    advice = "it has a character outside ASCII, such as a no-break space or a typographic minus";
  }
  return fmt::format("{} is not a number; {}", quote(word), advice);
}

}  // namespace isofront::io
