// Digits are converted eight at a time, as in Lemire, "Number Parsing at a Gigabyte per Second".
#include "io/text/lexer.h"

#include <bit>
#include <utility>

#include "io/bytes/scalar.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr uint64_t in_each_byte(uint8_t byte) { return 0x0101010101010101 * uint64_t{byte}; }

/// Reads up to 15 digits, which a double holds exactly, and returns where they end.
[[gnu::always_inline]] inline const char* read_digits(const char* at, double& value) {
  uint64_t digits = load<uint64_t>(at) ^ in_each_byte('0');
  // A carry out of a byte that is no digit spoils only the bytes after it.
  const uint64_t others = (digits | (digits + in_each_byte(0x76))) & in_each_byte(0x80);
  const int count = std::countr_zero(others) / 8;
  if (count == 0) return at;
  digits <<= 64 - 8 * count;
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
  auto whole = static_cast<int64_t>((digits * 10000 + (digits >> 32)) & 0xFFFFFFFF);
  const char* end = at + count;
  for (; is_digit(*end) && end < at + 15; ++end) whole = 10 * whole + (*end - '0');
  value = static_cast<double>(whole);
  return end;
}

/// The line feed after the text stops every loop, so few of them test for the end.
class Lexer {
 public:
  Lexer(std::string_view text, const Syntax& syntax, std::span<LexedRow> rows,
        std::span<double> numbers)
      : start_(text.data()),
        at_(start_),
        end_(start_ + text.size()),
        syntax_(syntax),
        rows_(rows.data()),
        number_(numbers.data()) {}

  Lexed run(LexState state) {
    result_.state = state;
    if (state.mode == LexState::kInRow) begin_row(state.keyword);
    while (at_ < end_ && result_.bad_word.empty()) {
      switch (result_.state.mode) {
        case LexState::kBetweenRows:
          find_row();
          break;
        case LexState::kInRow:
          read_numbers();
          break;
        case LexState::kDropping:
          drop_line();
          break;
      }
    }
    return result_;
  }

 private:
  void enter(LexState::Mode mode) { result_.state = {mode, 0}; }

  void add_row(uint8_t keyword, uint32_t extent) {
    rows_[result_.rows++] = {result_.line_ends & 0xFFFFFF, keyword, extent};
  }

  void begin_row(uint8_t keyword) {
    add_row(keyword, 0);
    result_.state = {LexState::kInRow, keyword};
  }

  void pass_line_end() {
    at_ += at_[0] == '\r' && at_[1] == '\n' ? 2 : 1;
    ++result_.line_ends;
  }

  [[nodiscard]] std::string_view word() const {
    const char* last = at_;
    while (!is_space(*last)) ++last;
    return {at_, last};
  }

  [[nodiscard]] uint8_t keyword_of(std::string_view name) const {
    for (size_t i = 0; i < syntax_.keywords.size(); ++i) {
      if (spells(name, syntax_.keywords[i].name)) return static_cast<uint8_t>(i);
    }
    return Row::kUnknown;
  }

  /// Passes a backslash at the end of a line, and that end.
  bool join_lines() {
    if (*at_ != '\\' || !syntax_.backslash_joins) return false;
    const char* next = at_ + 1;
    while (is_blank(*next)) ++next;
    if (!is_line_end(*next)) return false;
    at_ = next;
    if (at_ < end_) pass_line_end();
    return true;
  }

  void find_row() {
    while (is_blank(*at_)) ++at_;
    if (at_ == end_) return;
    if (is_line_end(*at_)) return pass_line_end();
    if (*at_ == '#') return enter(LexState::kDropping);
    if (syntax_.keywords.empty()) return begin_row(0);

    const std::string_view name = word();
    const uint8_t keyword = keyword_of(name);
    if (keyword == Row::kUnknown) {
      add_row(keyword, static_cast<uint32_t>(at_ - start_));
      return enter(LexState::kDropping);
    }
    at_ += name.size();
    const Keyword::Takes takes = syntax_.keywords[keyword].takes;
    if (takes == Keyword::kNumbers || takes == Keyword::kIndices) return begin_row(keyword);
    if (takes == Keyword::kText) add_row(keyword, 0);
    enter(LexState::kDropping);
  }

  void read_numbers() {
    const bool indices = !syntax_.keywords.empty() &&
                         syntax_.keywords[result_.state.keyword].takes == Keyword::kIndices;
    double* number = number_;
    const char* at = at_;
    for (;; ++number) {
      if (indices && *at == ' ') {  // Most numbers are plain indices after one space.
        const char* next = read_digits(at + 1, *number);
        if (next != at + 1 && (*next == ' ' || *next == '\n')) {
          at = next;
          continue;
        }
      }
      while (is_blank(*at)) ++at;
      if (is_line_end(*at)) break;
      const char* next = read_digits(at, *number);
      if (!is_space(*next) && (*next != '/' || next == at)) next = read_number(at, end_, *number);
      if (next == nullptr) break;
      if (indices && *next == '/') {
        while (is_digit(*next) || *next == '/' || *next == '-') ++next;
      }
      if (!is_space(*next) && *next != '#' && !(*next == '\\' && syntax_.backslash_joins)) break;
      at = next;
    }
    at_ = at;
    rows_[result_.rows - 1].extent +=
        static_cast<uint32_t>(number - std::exchange(number_, number));
    if (at_ < end_) leave_numbers();
  }

  void leave_numbers() {
    if (is_line_end(*at_)) {
      pass_line_end();
      enter(LexState::kBetweenRows);
    } else if (*at_ == '#' || (syntax_.rows_share_lines && keyword_of(word()) != Row::kUnknown)) {
      enter(LexState::kBetweenRows);
    } else if (!join_lines()) {
      result_.bad_word = word();
    }
  }

  /// A backslash joins nothing here: comments and names often end in a Windows folder.
  void drop_line() {
    while (!is_line_end(*at_)) ++at_;
    if (at_ < end_) enter(LexState::kBetweenRows);
  }

  const char* start_;
  const char* at_;
  const char* end_;
  const Syntax& syntax_;
  LexedRow* rows_;
  double* number_;
  Lexed result_;
};

}  // namespace

Lexed lex(std::string_view text, const Syntax& syntax, LexState state, std::span<LexedRow> rows,
          std::span<double> numbers) {
  return Lexer(text, syntax, rows, numbers).run(state);
}

}  // namespace isofront::io
