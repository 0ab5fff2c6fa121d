#include "io/fields/plain_list.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string>

#include "io/fields/column_names.h"
#include "io/mesh/mesh_types.h"
#include "io/text/lines.h"
#include "io/text/words.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

constexpr size_t kMostListLineBytes = 64 * kMiB;
/// Programs wrap a list at five numbers a line or more. Fewer, on every line, are columns.
constexpr size_t kLeastWrappedWidth = 5;

/// Quotes and brackets are how spreadsheets, JSON and Python wrap a list.
constexpr std::string_view kListSeparators = " \t\v\f\r\n,;\"[]()";
constexpr std::string_view kPlainAdvice = "write plain whole numbers, one a line";
constexpr std::string_view kTableAdvice =
    "head the column of indices \"vertex\" or write one index a line, or for coordinates use "
    "--source-point-file";

struct Item {
  std::string_view gap;  // What separates it from the item before.
  std::string_view word;
};

Item take_item(std::string_view& text) {
  const size_t first = std::min(text.find_first_not_of(kListSeparators), text.size());
  const size_t last = std::min(text.find_first_of(kListSeparators, first), text.size());
  const Item item{text.substr(0, first), text.substr(first, last - first)};
  text.remove_prefix(last);
  return item;
}

bool all_digits(std::string_view word) { return std::ranges::all_of(word, is_digit); }

bool has_any_of(std::string_view text, std::string_view marks) {
  return text.find_first_of(marks) != std::string_view::npos;
}

/// Whether the digits could be those before a number's first thousands separator.
bool could_lead_groups(std::string_view word) {
  return !word.empty() && word.size() <= 3 && word[0] != '0' && all_digits(word);
}

/// "3,000", "3 000", "1,7e+01", or a comma between digits where something else parts the cells.
bool splits_a_number(std::string_view before, const Item& item, bool other_separators) {
  if (before.empty() || !all_digits(before) || !is_digit(item.word[0])) return false;
  const bool padded = item.word.size() > 1 && item.word[0] == '0' && is_digit(item.word[1]);
  if (item.gap == " ") return padded && item.word.size() == 3 && could_lead_groups(before);
  const bool bare_exponent = !all_digits(item.word) && !has_any_of(item.word, ".");
  return item.gap == "," && (padded || bare_exponent || other_separators);
}

std::string_view text_before_comment(std::string_view line) {
  const size_t start = std::min(line.find('#'), line.size());
  std::string_view comment = line.substr(start);
  return is_missing_value(take_item(comment).word) ? line : line.substr(0, start);
}

bool is_truth_value(std::string_view word) { return spells(word, "true") || spells(word, "false"); }

/// A title may have numbers in it, but a slip such as "17x" must not pass for one.
bool is_title(std::string_view line) {
  const std::string_view first = take_item(line).word;
  if (parse_number(first) || is_missing_value(first) || is_truth_value(first)) return false;
  const std::string_view second = take_item(line).word;
  const bool full_width_digit = first >= "０" && first < "：";
  const bool begins_like_number =
      full_width_digit || first.find_first_of("0123456789") <= (is_letter(first[0]) ? 0 : 1);
  return !begins_like_number || (!second.empty() && is_letter(second[0]));
}

/// Such as "nose,17" or "Sources: 0 17".
bool is_label_and_numbers(std::string_view line) {
  take_item(line);
  size_t numbers = 0;
  for (Item item; !(item = take_item(line)).word.empty(); ++numbers) {
    if (!parse_number(item.word)) return false;
  }
  return numbers > 0;
}

/// R begins each line with the place of its first value, as in "[1] 100 1200". Removes that.
std::optional<double> take_r_position(std::string_view& line) {
  std::string_view rest = line;
  const std::string_view mark = take_word(rest);
  std::string_view after = rest;
  if (!mark.starts_with('[') || !mark.ends_with(']') || !parse_number(take_word(after))) return {};
  const std::optional<double> position = parse_number(mark.substr(1, mark.size() - 2));
  if (position) line = rest;
  return position;
}

/// A line, kept for a message.
struct Example {
  Place place;
  std::string text;
};

/// How the indices fall into rows. A row is a line, or all that one pair of brackets holds.
struct RowShape {
  void end_row(size_t length) {
    if (length == 0) return;
    if (++rows == 1) first = length;
    shortest = std::min(shortest, length);
    longest = std::max(longest, length);
  }

  uint64_t rows = 0;
  size_t first = 0;
  size_t shortest = SIZE_MAX;
  size_t longest = 0;
};

class PlainListReader {
 public:
  explicit PlainListReader(ByteSource& source)
      : source_(source), lines_(source, kMostListLineBytes) {}

  std::vector<uint64_t> read() {
    while (const std::optional<std::string_view> line = lines_.next()) {
      const std::string_view text = text_before_comment(*line);
      const bool blank = text.find_first_not_of(kListSeparators) == std::string_view::npos;
      if (indices_.empty() &&
          (blank ? text != *line : titles_++ < kMostTitleLines && is_title(text))) {
        title_ = {lines_.place(), std::string(line->substr(0, kKiB))};
        if (!blank) labelled_ = is_label_and_numbers(text) ? title_ : std::nullopt;
      } else if (text != "\x1A") {
        read_line(text);
      }
    }
    end_row();
    check_numbers();
    check_shape();
    return std::move(indices_);
  }

 private:
  void end_row() { shape_.end_row(indices_.size() - std::exchange(row_start_, indices_.size())); }

  void follow_brackets(std::string_view gap) {
    for (const char c : gap) {
      if (c == '[' || c == '(') ++depth_;
      if (c != ']' && c != ')') continue;
      --depth_;
      end_row();
    }
  }

  void read_line(std::string_view line) {
    const std::optional<double> position = take_r_position(line);
    if (position && *position != static_cast<double>(indices_.size() + 1)) {
      source_.fail(lines_.place(),
                   fmt::format("R's [{}] does not match the {} indices before it; {}", *position,
                               indices_.size(), kPlainAdvice));
    }
    const bool other_separators = has_any_of(line, ";\"");
    const size_t start = indices_.size();
    std::string_view before;
    std::string_view rest = line;
    Item item;
    for (; !(item = take_item(rest)).word.empty(); before = item.word) {
      if (splits_a_number(before, item, other_separators)) {
        source_.fail(lines_.place(),
                     fmt::format("{} may have a decimal comma or a thousands separator; {}",
                                 quote({before.begin(), item.word.end()}), kPlainAdvice));
      }
      comma_groups_ &=
          before.empty() ? item.word.size() <= 3 : item.gap == "," && item.word.size() == 3;
      follow_brackets(item.gap);
      read_index(item.word);
    }
    follow_brackets(item.gap);
    if (depth_ <= 0 && !position) end_row();
    if (indices_.size() == start) return;

    const bool continues = has_any_of(item.gap, ",");
    if (start == 0) {
      first_continues_ = continues;
      // pandas heads the row numbers with nothing, and an unnamed column with "0".
      row_numbers_ = line.starts_with(',');
    }
    last_continues_ = continues;
    decimals_ &= indices_.size() == start + 2 && line.ends_with(",0");
    if (!several_ && indices_.size() > start + 1) several_ = {lines_.place(), quote(line)};
  }

  void read_index(std::string_view word) {
    try {
      indices_.push_back(parse_index(word));
    } catch (const Error& error) {
      const bool is_value = is_truth_value(word) || parse_number(word);
      source_.fail(lines_.place(),
                   fmt::format("{}{}", error.what(),
                               is_value ? "; for coordinates use --source-point-file, and for a "
                                          "value per vertex --source-mask"
                                        : ""));
    }
    const size_t point = word.find('.');
    const bool grouped = word.ends_with(".000") && could_lead_groups(word.substr(0, point));
    point_groups_ &= grouped || (point == std::string_view::npos && word.size() <= 3);
    if (grouped && !point_group_) point_group_ = {lines_.place(), quote(word)};
  }

  [[noreturn]] void refuse(const Example& example, std::string_view cause,
                           std::string_view advice = kPlainAdvice) const {
    source_.fail(example.place, fmt::format("{} {}; {}", example.text, cause, advice));
  }

  void check_numbers() const {
    if (labelled_) {
      refuse({labelled_->place, quote(labelled_->text)},
             "could be sources, or a title that needs # before it");
    }
    if (indices_.empty()) {
      source_.fail(fmt::format("it has no line of vertex indices; {}", kPlainAdvice));
    }
    if (point_groups_ && point_group_) {
      refuse(*point_group_, "may have a point as its thousands separator");
    }
    if (!several_ || shape_.rows < 2) return;
    if (decimals_) refuse(*several_, "seems to have a decimal comma, or to begin a table");
    if (comma_groups_) refuse(*several_, "may have a thousands separator, or begin a table");
  }

  /// One row or one column is a list. Anything else must look like a list that was wrapped.
  void check_shape() const {
    if (shape_.longest == 1) return;
    const Example row = several_.value_or(Example{Place::line(1), "a pair of brackets"});
    if (title_ && heads_columns(Header(title_->text), shape_.first)) {
      refuse({title_->place, quote(title_->text)},
             point_columns(Header(title_->text))
                 ? "heads a table of coordinates"
                 : "heads a table of several columns, and which has the sources is unclear",
             kTableAdvice);
    }
    if (shape_.rows == 1) return;
    const bool pairs = shape_.longest == 2 && shape_.shortest == 2;
    if (row_numbers_ || (pairs && indices_[0] <= 1 && indices_[2] == indices_[0] + 1)) {
      refuse(row, "seems to begin a table whose first column numbers the rows", kTableAdvice);
    }
    if (shape_.first == 1 &&
        (indices_[0] + 1 == shape_.rows || indices_[0] + 1 == indices_.size())) {
      refuse(row, "seems to follow a line that counts the sources");
    }
    if (first_continues_ && !last_continues_) return;
    const bool narrow_columns =
        shape_.shortest == shape_.longest && shape_.longest < kLeastWrappedWidth;
    if (narrow_columns || has_repeats()) {
      refuse(row, "begins a table of several columns, and which has the sources is unclear",
             kTableAdvice);
    }
  }

  [[nodiscard]] bool has_repeats() const {
    std::vector<uint32_t> sorted(indices_.begin(), indices_.end());
    std::ranges::sort(sorted);
    return std::ranges::adjacent_find(sorted) != sorted.end();
  }

  ByteSource& source_;
  LineReader lines_;
  std::vector<uint64_t> indices_;

  uint64_t titles_ = 0;
  std::optional<Example> title_;     // The last title or comment before the indices.
  std::optional<Example> labelled_;  // The last title, if it ends in numbers.
  std::optional<Example> several_;   // The first line with more than one index.

  RowShape shape_;
  size_t row_start_ = 0;
  int64_t depth_ = 0;  // Of open brackets.
  bool row_numbers_ = false;
  bool first_continues_ = false;  // The line ends in a comma.
  bool last_continues_ = false;

  // Each holds while every number could be written that way.
  bool decimals_ = true;
  bool comma_groups_ = true;
  bool point_groups_ = true;
  std::optional<Example> point_group_;
};

}  // namespace

uint64_t parse_index(std::string_view word) {
  const std::optional<double> number = parse_number(word);
  if (!number) {
    throw Error(fmt::format("{} is not a vertex index; give whole numbers", quote(word)));
  }
  const std::optional<uint64_t> index = as_count(*number);
  if (!index) {
    throw Error(fmt::format("{} is not a vertex index, which is a whole number from 0 to {}",
                            quote(word), kMostVertices - 1));
  }
  return *index;
}

std::vector<uint64_t> parse_indices(std::string_view text) {
  std::vector<uint64_t> indices;
  for (Item item; !(item = take_item(text)).word.empty();)
    indices.push_back(parse_index(item.word));
  return indices;
}

std::vector<uint64_t> read_plain_list(ByteSource& source) { return PlainListReader(source).read(); }

}  // namespace isofront::io
