#include "io/fields/pair_list.h"

#include <fmt/format.h>

#include "io/external/spill_cursor.h"
#include "io/fields/npy_header.h"
#include "io/fields/plain_list.h"
#include "io/text/lines.h"
#include "io/text/table.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

void read_npy_pairs(ByteSource& source, const NpyHeader& header, const Scratch& scratch,
                    Spill<VertexPair>& pairs) {
  if (header.sides.empty() || header.sides.size() > 2 || header.sides.back() != 2) {
    source.fail(fmt::format("its shape is {}; save a row of two vertex indices for each pair",
                            quote(header.shape)));
  }
  const uint64_t rows = header.size() / 2;
  Spill<uint64_t> firsts(scratch);  // Of an array that is stored column by column.
  std::optional<SpillCursor<uint64_t>> cursor;
  uint64_t count = 0;
  uint64_t last = 0;
  header.read_numbers(source, [&](double value) {
    const std::optional<uint64_t> index = as_count(value);
    if (!index || value >= header.least_inexact_integer()) {
      source.fail(fmt::format("row {} has {}, which is not an exact vertex index; save integers",
                              header.column_major ? count % rows : count / 2, value));
    }
    if (!header.column_major) {
      if (count % 2 == 1) pairs.push({last, *index});
    } else if (count < rows) {
      firsts.push(*index);
    } else {
      if (!cursor) cursor.emplace(firsts, scratch.budget);
      pairs.push({cursor->next(), *index});
    }
    last = *index;
    ++count;
  });
}

void read_text_pairs(ByteSource& source, Spill<VertexPair>& pairs) {
  source.decode_text();
  LineReader lines(source);
  bool titled = false;
  while (const std::optional<std::string_view> line = lines.next()) {
    if (is_void_line(*line)) continue;
    Cells cells = split_cells(*line, delimiter_of(*line));
    while (cells.size() > 2 && cells.back().empty()) cells.pop_back();
    if (cells.size() != 2) {
      source.fail(lines.place(),
                  fmt::format("{} is not a pair; give two vertex indices on each line, and "
                              "nothing else",
                              quote(*line)));
    }
    const auto is_name = [](std::string_view cell) {
      return !cell.empty() && is_letter(cell[0]) && !parse_number(cell) && !is_missing_value(cell);
    };
    if (pairs.size() == 0 && std::ranges::all_of(cells, is_name) && !std::exchange(titled, true)) {
      continue;
    }
    VertexPair pair{};
    try {
      pair = {parse_index(cells[0]), parse_index(cells[1])};
    } catch (const Error& error) {
      source.fail(lines.place(), error.what());
    }
    pairs.push(pair);
  }
}

}  // namespace

Spill<VertexPair> read_pairs(ByteSource& source, const Scratch& scratch) {
  Spill<VertexPair> pairs(scratch);
  if (const auto header = NpyHeader::read(source)) {
    read_npy_pairs(source, *header, scratch, pairs);
  } else {
    read_text_pairs(source, pairs);
  }
  if (pairs.size() == 0) source.fail("it has no pairs");
  return pairs;
}

}  // namespace isofront::io
