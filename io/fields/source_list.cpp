// A comma separates indices, but also marks decimals or thousands, and a table has columns that
// are not indices. Each of those would give wrong sources in silence, so each is looked for.
#include "io/fields/source_list.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "io/mesh/mesh_types.h"
#include "io/text/lines.h"
#include "io/text/words.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

constexpr size_t kMostLineBytes = 64 * kMiB;
constexpr uint64_t kMostTitleLines = 100;

/// Quotes and brackets are how spreadsheets, JSON and Python wrap a list.
constexpr std::string_view kSeparators = " \t\v\f\r\n,;\"[]()";
constexpr std::string_view kPlainAdvice = "write plain whole numbers, one a line";

struct Item {
  std::string_view gap;  // What separates it from the item before.
  std::string_view word;
};

Item take_item(std::string_view& text) {
  const size_t first = std::min(text.find_first_not_of(kSeparators), text.size());
  const size_t last = std::min(text.find_first_of(kSeparators, first), text.size());
  const Item item{text.substr(0, first), text.substr(first, last - first)};
  text.remove_prefix(last);
  return item;
}

bool all_digits(std::string_view word) { return std::ranges::all_of(word, is_digit); }

/// Whether the digits could be those before a number's first thousands separator.
bool could_lead_groups(std::string_view word) {
  return !word.empty() && word.size() <= 3 && word[0] != '0' && all_digits(word);
}

/// Throws an `Error` that has only the cause.
uint64_t index_from(std::string_view word) {
  const std::optional<double> number = parse_number(word);
  if (!number)
    throw Error(fmt::format("{} is not a vertex index; give whole numbers", quote(word)));
  const std::optional<uint64_t> index = as_count(*number);
  if (!index) {
    throw Error(fmt::format("{} is not a vertex index, which is a whole number from 0 to {}",
                            quote(word), kMostVertices - 1));
  }
  return *index;
}

/// What spreadsheets and data frames write for a value that they lack.
bool is_missing_value(std::string_view word) {
  constexpr std::array<std::string_view, 13> kMarks{
      "n/a",     "na",      "null",   "none",  "-",      "#n/a",   "#ref!",
      "#div/0!", "#value!", "#name?", "#num!", "#null!", "#spill!"};
  return std::ranges::any_of(kMarks, [word](std::string_view mark) { return spells(word, mark); });
}

std::string_view without_comment(std::string_view line) {
  const size_t start = std::min(line.find('#'), line.size());
  std::string_view comment = line.substr(start);
  return is_missing_value(take_item(comment).word) ? line : line.substr(0, start);
}

/// A title may have numbers in it, but a slip such as "17x" must not pass for one.
bool is_title(std::string_view line) {
  const std::string_view first = take_item(line).word;
  if (parse_number(first) || is_missing_value(first)) return false;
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

/// Takes a file's lines, and keeps what they suggest of its shape.
class ListReader {
 public:
  explicit ListReader(ByteSource& source) : source_(source), lines_(source, kMostLineBytes) {}

  std::vector<uint64_t> read() {
    source_.decode_text();
    while (const std::optional<std::string_view> line = lines_.next()) {
      const std::string_view text = without_comment(*line);
      if (text.find_first_not_of(kSeparators) == std::string_view::npos || text == "\x1A") continue;
      if (indices_.empty() && titles_ < kMostTitleLines && is_title(text)) {
        read_title(text);
      } else {
        read_row(text);
      }
    }
    check_shape();
    return std::move(indices_);
  }

 private:
  /// Holds while every row agrees.
  struct Suspicion {
    bool holds = true;
    std::optional<Place> first_sign;
    std::string example;
  };

  void note(Suspicion& suspicion, bool agrees, bool is_sign, std::string_view text) const {
    suspicion.holds &= agrees;
    if (!is_sign || suspicion.first_sign) return;
    suspicion.first_sign = lines_.place();
    suspicion.example = quote(text);
  }

  void read_title(std::string_view text) {
    ++titles_;
    labelled_ = {};
    note(labelled_, true, is_label_and_numbers(text), text);
    columns_ =
        1 + std::ranges::count_if(text, [](char c) { return c == ',' || c == ';' || c == '\t'; });
  }

  /// "3,000", "3 000", "1,7e+01", or a comma between digits where something else parts the cells.
  static bool splits_a_number(std::string_view before, const Item& item, bool other_separators) {
    if (before.empty() || !all_digits(before) || !is_digit(item.word[0])) return false;
    const bool padded = item.word.size() > 1 && item.word[0] == '0' && is_digit(item.word[1]);
    if (item.gap == " ") return padded && item.word.size() == 3 && could_lead_groups(before);
    const bool bare_exponent =
        !all_digits(item.word) && item.word.find('.') == std::string_view::npos;
    return item.gap == "," && (padded || bare_exponent || other_separators);
  }

  void read_row(std::string_view row) {
    const bool other_separators = row.find_first_of(";\"") != std::string_view::npos;
    const size_t start = indices_.size();
    bool grouped = true;
    std::string_view before;
    std::string_view rest = row;
    for (Item item; !(item = take_item(rest)).word.empty(); before = item.word) {
      if (splits_a_number(before, item, other_separators)) {
        source_.fail(lines_.place(),
                     fmt::format("{} may have a decimal comma or a thousands separator; {}",
                                 quote({before.begin(), item.word.end()}), kPlainAdvice));
      }
      grouped &= before.empty() ? item.word.size() <= 3 : item.gap == "," && item.word.size() == 3;
      read_index(item.word);
    }
    const size_t count = indices_.size() - start;
    const bool has_comma = row.find(',') != std::string_view::npos;
    note(thousands_, grouped, count > 1, row);
    note(decimals_, count == 2 && has_comma && before == "0", true, row);
    if (count == 2 && !first_row_number_) first_row_number_ = indices_[start];
    const bool numbered =
        count == 2 && *first_row_number_ <= 1 && indices_[start] == *first_row_number_ + pairs_++;
    // pandas heads the row numbers with nothing, and an unnamed column with "0".
    note(row_numbers_, numbered || (rows_ == 0 && row == ",0"), true, row);
    note(table_, count > 1 && count <= columns_, true, row);
    ++rows_;
  }

  void read_index(std::string_view word) {
    try {
      indices_.push_back(index_from(word));
    } catch (const Error& error) {
      source_.fail(lines_.place(), error.what());
    }
    const size_t point = word.find('.');
    const bool grouped = word.ends_with(".000") && could_lead_groups(word.substr(0, point));
    note(points_, grouped || (point == std::string_view::npos && word.size() <= 3), grouped, word);
  }

  void refuse_if(const Suspicion& suspicion, std::string_view cause) const {
    if (!suspicion.holds || !suspicion.first_sign) return;
    source_.fail(*suspicion.first_sign,
                 fmt::format("{} {}; {}", suspicion.example, cause, kPlainAdvice));
  }

  void check_shape() const {
    refuse_if(labelled_, "could be sources, or a title that needs # before it");
    if (indices_.empty()) {
      source_.fail(fmt::format("it has no line of vertex indices; {}", kPlainAdvice));
    }
    refuse_if(points_, "may have a point as its thousands separator");
    if (rows_ < 2) return;
    refuse_if(decimals_, "seems to have a decimal comma");
    refuse_if(row_numbers_, "seems to begin a table whose first column numbers the rows");
    refuse_if(table_, "begins a table of several columns, and which has the sources is unclear");
    refuse_if(thousands_, "may have a thousands separator");
  }

  ByteSource& source_;
  LineReader lines_;
  std::vector<uint64_t> indices_;
  uint64_t titles_ = 0;
  size_t columns_ = 0;  // In the last title.
  uint64_t rows_ = 0;
  uint64_t pairs_ = 0;
  std::optional<uint64_t> first_row_number_;
  Suspicion labelled_;  // Of the last title.
  Suspicion points_;
  Suspicion decimals_;
  Suspicion row_numbers_;
  Suspicion table_;
  Suspicion thousands_;
};

}  // namespace

std::vector<uint64_t> read_source_list(ByteSource& source) { return ListReader(source).read(); }

std::vector<uint64_t> read_source_list(const Path& path) {
  Budget budget(ByteSource::kAmpleMemory);
  ByteSource source(path, budget);
  return read_source_list(source);
}

std::vector<uint64_t> parse_source_list(std::string_view text, std::string_view name) {
  std::vector<uint64_t> indices;
  try {
    for (Item item; !(item = take_item(text)).word.empty();)
      indices.push_back(index_from(item.word));
  } catch (const Error& error) {
    throw UsageError(fmt::format("{}: {}", name, error.what()));
  }
  if (indices.empty()) throw UsageError(fmt::format("{} needs vertex indices, such as 0,17", name));
  return indices;
}

}  // namespace isofront::io
