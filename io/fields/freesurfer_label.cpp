#include "io/fields/freesurfer_label.h"

#include <fmt/format.h>

#include "io/mesh/mesh_types.h"
#include "io/text/lines.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr size_t kLabelColumns = 5;

/// The first number of a line that has exactly `columns` numbers.
std::optional<double> first_of_numbers(std::string_view line, size_t columns) {
  const std::optional<double> first = parse_number(take_word(line));
  for (size_t i = 1; i < columns; ++i) {
    if (!parse_number(take_word(line))) return {};
  }
  return take_word(line).empty() ? first : std::nullopt;
}

}  // namespace

bool is_freesurfer_label(std::string_view head) {
  const std::string_view comment = take_line(head);
  if (comment.starts_with("#!ascii")) return true;
  return comment.starts_with('#') && comment.find("label") != std::string_view::npos &&
         first_of_numbers(take_line(head), 1) && first_of_numbers(take_line(head), kLabelColumns);
}

void read_freesurfer_label(ByteSource& source, const std::function<void(uint32_t, Place)>& visit) {
  LineReader lines(source);
  lines.next();
  const auto count = as_count(first_of_numbers(lines.next().value_or(""), 1).value_or(-1));
  if (!count) source.fail(lines.place(), "a FreeSurfer label has its count of vertices here");

  uint64_t rows = 0;
  while (const std::optional<std::string_view> line = lines.next()) {
    if (std::string_view rest = *line; take_word(rest).empty()) continue;
    const std::optional<double> first = first_of_numbers(*line, kLabelColumns);
    if (first == -1) {
      source.fail(lines.place(),
                  "this label is of a volume, and has no vertices; map it to the surface first");
    }
    const uint64_t vertex = as_count(first.value_or(-1)).value_or(kMostVertices);
    if (vertex >= kMostVertices) {
      source.fail(lines.place(), "a row of a FreeSurfer label is a vertex index and four numbers");
    }
    visit(static_cast<uint32_t>(vertex), lines.place());
    ++rows;
  }
  if (rows != *count) {
    source.fail(fmt::format("the FreeSurfer label claims {} vertices and has {}; copy it again",
                            *count, rows));
  }
}

}  // namespace isofront::io
