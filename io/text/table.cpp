#include "io/text/table.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/lines.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

std::string_view trim_cell(std::string_view cell) {
  const auto is_wrapping = [](char c) { return is_blank(c) || c == '"'; };
  while (!cell.empty() && is_wrapping(cell.front())) cell.remove_prefix(1);
  while (!cell.empty() && is_wrapping(cell.back())) cell.remove_suffix(1);
  return cell;
}

/// Removes lines from `text` up to the first that is not void, and returns that one.
std::string_view take_row(std::string_view& text) {
  while (!text.empty()) {
    if (const std::string_view line = take_line(text); !is_void_line(line)) return line;
  }
  return {};
}

}  // namespace

char delimiter_of(std::string_view line) {
  line = line.substr(0, line.find(" #"));
  for (const char delimiter : {';', '\t', ','}) {
    if (split_cells(line, delimiter).size() > 1) return delimiter;
  }
  return ' ';
}

Cells split_cells(std::string_view line, char delimiter) {
  Cells cells;
  bool quoted = false;
  size_t start = 0;
  for (size_t i = 0; i <= line.size(); ++i) {
    const bool last =
        i == line.size() || (!quoted && line[i] == '#' && i > 0 && line[i - 1] == ' ');
    if (!last && line[i] == '"') quoted = !quoted;
    if (!last && (quoted || (delimiter == ' ' ? !is_blank(line[i]) : line[i] != delimiter))) {
      continue;
    }
    if (delimiter != ' ' || i > start) cells.push_back(trim_cell(line.substr(start, i - start)));
    if (last) break;
    start = i + 1;
  }
  return cells;
}

bool is_void_line(std::string_view line) {
  const size_t first = line.find_first_not_of(" \t,;\x1A");
  if (first == std::string_view::npos) return true;
  // A spreadsheet's "#N/A" or "#REF!" is a cell.
  const std::string_view word = line.substr(first, line.find_first_of(" \t,;", first) - first);
  return word[0] == '#' && !is_missing_value(word);
}

Header::Header(std::string_view line) {
  const size_t first = std::min(line.find_first_not_of("# "), line.size());
  const bool comment = line.substr(0, first).find('#') != std::string_view::npos;
  line.remove_prefix(first);
  const char delimiter = delimiter_of(line);
  certain = !comment && delimiter != ' ';
  for (const std::string_view cell : split_cells(line, delimiter)) {
    std::string& name = names.emplace_back();
    for (const char c : cell) {
      if (is_letter(c) || is_digit(c)) name += to_lower(c);
    }
  }
}

std::optional<Table> Table::find(std::string_view head,
                                 const std::function<bool(const Table&)>& wanted) {
  for (uint64_t line = 1; line <= kMostTitleLines && !head.empty(); ++line) {
    const std::string_view text = take_line(head);
    const Cells words = split_cells(text, delimiter_of(text));
    const auto is_number = [](std::string_view word) { return parse_number(word).has_value(); };
    if (!words.empty() && std::ranges::all_of(words, is_number)) break;

    std::string_view rest = head;
    const std::string_view row = take_row(rest);
    const Table table{Header(text), line, delimiter_of(row), !take_row(rest).empty()};
    const Cells cells = split_cells(row, table.delimiter);
    if (cells.size() > 1 && cells.size() == table.header.names.size() &&
        std::ranges::any_of(cells, is_number) && wanted(table)) {
      return table;
    }
  }
  return {};
}

void Table::read(ByteSource& source, const std::function<void(const Cells&, Place)>& visit) const {
  LineReader lines(source);
  while (const std::optional<std::string_view> line = lines.next()) {
    if (lines.place().number <= header_line || is_void_line(*line)) continue;
    const Cells cells = split_cells(*line, delimiter);
    if (cells.size() != header.names.size()) {
      source.fail(lines.place(),
                  fmt::format("the row has {} cells, but the header on line {} has {}; correct it",
                              cells.size(), header_line, header.names.size()));
    }
    visit(cells, lines.place());
  }
}

}  // namespace isofront::io
