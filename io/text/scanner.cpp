// Chunks are cut at line ends and lexed in parallel, on the guess that each begins between rows.
// Where a long or continued line makes the guess wrong, the chunk is lexed again in its turn.
#include "io/text/scanner.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "io/memory/growing_array.h"
#include "io/system/pipeline.h"
#include "io/text/lexer.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

/// Small enough that a chunk and its numbers stay in a core's own cache.
constexpr size_t kChunkBytes = kMostWordBytes + 2;

struct Chunk {
  static constexpr size_t kItems = most_items(kChunkBytes + 1);
  static constexpr size_t kBytes = 3 * kMiB / 2;  // The three arrays' footprints, rounded up.

  explicit Chunk(Budget& budget)
      : storage(budget, kChunkBytes + 1 + kLexerPadding, "text"),
        rows(budget, kItems, "text"),
        numbers(budget, kItems, "text") {}

  Array<char> storage;
  Array<LexedRow> rows;
  Array<double> numbers;
  std::string_view text;
  bool splits_word = false;
  Lexed lexed;
};

class ChunkReader {
 public:
  explicit ChunkReader(ByteSource& source)
      : source_(source), carry_(source.budget(), kChunkBytes, "text") {}

  bool read(Chunk& chunk) {
    if (ended_) return false;
    char* data = chunk.storage.data();
    std::copy_n(carry_.data(), carried_, data);
    std::string_view text(data, carried_ + source_.read({data + carried_, kChunkBytes - carried_}));
    ended_ = text.size() < kChunkBytes;
    const size_t cut = ended_ ? terminate(data, text.size()) : find_cut(text);
    carried_ = ended_ ? 0 : text.copy(carry_.data(), kChunkBytes, cut);
    chunk.text = {data, cut};
    chunk.splits_word = !ended_ && !is_space(data[cut - 1]);
    std::fill_n(data + cut, kLexerPadding, '\n');
    if (!ended_) at_line_start_ = is_line_end(data[cut - 1]);
    return true;
  }

  [[nodiscard]] bool terminated() const { return terminated_; }

 private:
  /// After the last line end, or else the last blank. Something is always left over, so that a
  /// final CR can meet its LF and the last chunk has the file's last byte.
  static size_t find_cut(std::string_view text) {
    const bool splits_line_end = text.ends_with("\r\n");
    text.remove_suffix(splits_line_end ? 2 : 1);
    auto last = std::find_if(text.rbegin(), text.rend(), [](char c) { return is_line_end(c); });
    if (last == text.rend()) {
      last = std::find_if(text.rbegin(), text.rend(), [](char c) { return is_blank(c); });
    }
    return last == text.rend() ? text.size() : static_cast<size_t>(text.rend() - last);
  }

  /// Ends the last line, and drops the end mark that C strings and DOS leave. Returns the size.
  size_t terminate(char* data, size_t size) {
    if (size > 0 && (data[size - 1] == '\0' || data[size - 1] == '\x1A')) --size;
    terminated_ = size == 0 ? at_line_start_ : is_line_end(data[size - 1]);
    if (!terminated_) data[size++] = '\n';
    return size;
  }

  ByteSource& source_;
  Array<char> carry_;
  size_t carried_ = 0;
  bool at_line_start_ = true;
  bool ended_ = false;
  bool terminated_ = true;
};

/// The scanner's serial half: numbers the lines, and joins rows that chunks have cut.
class RowDistributor {
 public:
  RowDistributor(const ByteSource& source, const Syntax& syntax, uint64_t first_line,
                 const std::function<void(const Row&)>& visit)
      : source_(source),
        syntax_(syntax),
        visit_(visit),
        line_(first_line),
        joined_(source.budget(), "a long line") {}

  void distribute(Chunk& chunk) {
    if (state_ != LexState{}) {
      chunk.lexed = lex(chunk.text, syntax_, state_, chunk.rows.span(), chunk.numbers.span());
    }
    const Lexed& lexed = chunk.lexed;
    if (chunk.splits_word && lexed.state.mode != LexState::kDropping) {
      source_.fail(Place::line(line_),
                   fmt::format("a word is longer than the limit of {} bytes; the file is damaged",
                               kMostWordBytes));
    }
    const double* numbers = chunk.numbers.data();
    for (size_t i = 0; i < lexed.rows; ++i) {
      const LexedRow& found = chunk.rows[i];
      Row row;
      row.keyword = found.keyword;
      row.whole = i + 1 < lexed.rows || lexed.state.mode != LexState::kInRow;
      row.line = line_ + found.line;
      if (row.keyword == Row::kUnknown) {
        std::string_view rest = chunk.text.substr(found.extent);
        row.unknown_word = take_word(rest);
      } else {
        row.numbers = {numbers, found.extent};
        numbers += found.extent;
      }
      give(row);
    }
    line_ += lexed.line_ends;
    state_ = lexed.state;
    if (!lexed.bad_word.empty()) {
      source_.fail(Place::line(line_), explain_bad_number(lexed.bad_word));
    }
  }

  /// Returns the number of the last line.
  uint64_t finish() {
    if (state_.mode == LexState::kInRow) {
      source_.fail(Place::line(line_ - 1),
                   "the file ends in a continued line, so it is cut short; copy it again");
    }
    return std::max<uint64_t>(line_ - 1, 1);
  }

 private:
  void give(Row& row) {
    if ((row.whole && joined_.empty()) || syntax_.rows_in_pieces) return visit_(row);
    if (joined_.empty()) joined_line_ = row.line;
    row.line = joined_line_;
    if (joined_.size() + row.numbers.size() > kMostRowNumbers) {
      source_.fail(Place::line(row.line),
                   fmt::format("the line has more than the limit of {} numbers; if it is a "
                               "polygon, export the mesh triangulated",
                               kMostRowNumbers));
    }
    for (const double number : row.numbers) joined_.push(number);
    if (!row.whole) return;
    row.numbers = joined_.span();
    visit_(row);
    joined_.clear();
  }

  const ByteSource& source_;
  const Syntax& syntax_;
  const std::function<void(const Row&)>& visit_;
  uint64_t line_;
  LexState state_;
  GrowingArray<double> joined_;
  uint64_t joined_line_ = 0;
};

}  // namespace

TextEnd scan_rows(ByteSource& source, const Syntax& syntax, uint64_t first_line,
                  const std::function<void(const Row&)>& visit) {
  ChunkReader reader(source);
  RowDistributor distributor(source, syntax, first_line, visit);
  const uint64_t needed = source.remaining().value_or(UINT64_MAX) / kChunkBytes + 1;
  // Half of what is left stays free for long lines.
  const size_t slots =
      std::min<uint64_t>(needed, pipeline_slots(source.budget().available() / 2, Chunk::kBytes));
  std::vector<Chunk> chunks;
  while (chunks.size() < slots) chunks.emplace_back(source.budget());

  const auto lex_from_line_start = [&](size_t slot) {
    Chunk& chunk = chunks[slot];
    chunk.lexed = lex(chunk.text, syntax, {}, chunk.rows.span(), chunk.numbers.span());
  };
  run_pipeline(slots, {.fill = [&](size_t slot) { return reader.read(chunks[slot]); },
                       .process = lex_from_line_start,
                       .drain = [&](size_t slot) { distributor.distribute(chunks[slot]); }});
  return {distributor.finish(), reader.terminated()};
}

}  // namespace isofront::io
