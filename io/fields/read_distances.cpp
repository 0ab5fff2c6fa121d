#include "io/fields/read_distances.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "io/fields/npy_header.h"
#include "io/text/lines.h"
#include "io/text/words.h"
#include "io/xml/vtk_document.h"

namespace isofront::io {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

std::string_view before_comment(std::string_view line) { return line.substr(0, line.find('#')); }

/// The count that `text` holds, in digits alone.
std::optional<uint64_t> lone_count(std::string_view text) {
  const std::string_view word = take_word(text);
  if (!std::ranges::all_of(word, is_digit) || !take_word(text).empty()) return {};
  return as_count(parse_number(word).value_or(-1));
}

/// The COUNT of a first line "# sparse COUNT".
std::optional<uint64_t> sparse_count(std::string_view head) {
  std::string_view line = take_line(head);
  if (take_word(line) != "#" || take_word(line) != "sparse") return {};
  return lone_count(line);
}

/// The positive count on the first line that has anything: ParaHeat's, or just a whole distance.
std::optional<uint64_t> leading_count(std::string_view head) {
  skip_comments(head);
  const std::optional<uint64_t> count = lone_count(before_comment(take_line(head)));
  return count == 0U ? std::nullopt : count;
}

/// The lines of a text that have a value.
struct Census {
  uint64_t values = 0;
  double largest = 0;  ///< Of the finite ones after the first.

  static Census of(ByteSource& source) {
    Census census;
    LineReader lines(source);
    while (const std::optional<std::string_view> line = lines.next()) {
      std::string_view text = before_comment(*line);
      const std::string_view word = take_word(text);
      if (word.empty() || ++census.values == 1) continue;
      const double value = parse_number(word).value_or(0);
      if (std::isfinite(value)) census.largest = std::max(census.largest, value);
    }
    return census;
  }

  /// Whether no field could have this first value: it towers over all the others.
  [[nodiscard]] bool dwarfed_by(uint64_t first) const {
    return values > 3 && static_cast<double>(first) > 2 * largest;
  }
};

bool can_reopen(const Path& path) {
  std::error_code ignored;
  return path != "-" && is_regular_file(path, ignored);
}

/// How many vertices a file of distances has, if that is beyond doubt.
std::optional<uint64_t> certain_count(const Path& path, Budget& budget) {
  if (!can_reopen(path)) return {};
  ByteSource source(path, budget);
  if (const auto header = NpyHeader::read(source)) {
    return header->find("") != nullptr ? header->length : std::nullopt;
  }
  const std::string_view start = source.peek(ByteSource::kMostPeek);
  if (has_value_stream(start) || is_vtk_xml(start)) return {};
  source.decode_text();
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  if (const auto count = sparse_count(head)) return count;
  const std::optional<uint64_t> first = leading_count(head);
  const Census census = Census::of(source);
  if (first != census.values - 1) return census.values;
  return first && census.dwarfed_by(*first) ? first : std::nullopt;
}

}  // namespace

class DistanceReader::State {
 public:
  State(const Path& path, const Path& companion, std::optional<uint64_t> vertices,
        const Scratch* scratch, ValueOptions options)
      : scratch_(scratch != nullptr ? *scratch : Scratch{own_budget_, temporary_directory()}),
        source_(path, scratch_.budget),
        lines_(source_),
        vertices_(vertices),
        npy_(NpyHeader::read(source_)) {
    options.no_data = kInfinity;
    options.grid = &grid_;
    if (npy_) {
      begin_npy(*npy_);
    } else if (has_value_stream(source_.peek(ByteSource::kMostPeek))) {
      begin_stream(open_values(source_, options, scratch_));
    } else if (is_vtk_xml(source_.peek(ByteSource::kMostPeek))) {
      begin_stream(open_vtk_values(source_, "distance", scratch_));
    } else {
      begin_text(path, companion);
    }
    if (vertices_ && count_ && *count_ != *vertices_) refuse_count(*count_);
    if (sparse_ && !count_) count_ = vertices_;
    ahead_ = next_entry();
  }

  [[nodiscard]] bool open_ended() const { return sparse_ && !count_; }

  [[nodiscard]] const std::optional<RasterInfo>& grid() const { return grid_; }

  std::optional<double> next() {
    if (ahead_ && ahead_->vertex == given_) {
      ++given_;
      return std::exchange(ahead_, next_entry())->distance;
    }
    if (!ahead_ && !(sparse_ && given_ < count_.value_or(0))) return {};
    ++given_;
    return kInfinity;
  }

 private:
  struct Entry {
    uint64_t vertex;
    double distance;
  };

  void begin_npy(const NpyHeader& header) {
    index_field_ = header.find("index");
    sparse_ = index_field_ != nullptr;
    distance_field_ = header.find(sparse_ ? "distance" : "");
    if (distance_field_ == nullptr || !distance_field_->is_float() ||
        (sparse_ && !index_field_->is_integer())) {
      source_.fail(
          fmt::format("its type is {}; save the distances as float32 or float64, alone or as "
                      "records of an integer \"index\" and a \"distance\"",
                      quote(header.type)));
    }
    if (!header.length) {
      source_.fail(
          fmt::format("its shape is {}; save one distance per vertex", quote(header.shape)));
    }
    elements_left_ = *header.length;
    if (!sparse_) count_ = header.length;
  }

  void begin_stream(std::unique_ptr<ValueStream> stream) {
    count_ = stream->count();
    stream_ = std::move(stream);
  }

  void begin_text(const Path& path, const Path& companion) {
    source_.decode_text();
    const std::string_view head = source_.peek(ByteSource::kMostPeek);
    count_ = sparse_count(head);
    sparse_ = count_.has_value();
    if (sparse_) return;
    const std::optional<uint64_t> first = leading_count(head);
    if (first && is_count(*first, head, path, companion)) {
      count_ = first;
      counted_by_first_line_ = true;
      (void)next_line();
    }
  }

  /// Whether the text's `first` number counts the others, as in ParaHeat's layout.
  bool is_count(uint64_t first, std::string_view head, const Path& path, const Path& companion) {
    if (vertices_ == first + 1) return false;
    const bool whole = can_reopen(path) || source_.remaining() == head.size();
    const Census census = [&] {
      ByteSource again = can_reopen(path) ? ByteSource(path, source_.budget())
                                          : ByteSource(head, source_.name(), source_.budget());
      again.decode_text();
      return Census::of(again);
    }();
    // A long pipe shows only its start. If this guess is wrong, its end will be refused.
    if (!whole) {
      return vertices_ ? *vertices_ == first : census.values <= first && census.dwarfed_by(first);
    }
    if (census.values != first + 1) return false;
    if (vertices_) return true;

    const std::optional<uint64_t> likely = certain_count(companion, source_.budget());
    if (likely == first + 1) return false;
    return likely == first || census.dwarfed_by(first);
  }

  /// The next entry, which has been checked against all that is known of the count.
  std::optional<Entry> next_entry() {
    const std::optional<Entry> entry = npy_      ? next_in_npy(*npy_)
                                       : stream_ ? next_in_stream()
                                                 : next_in_text();
    if (entry) least_vertex_ = entry->vertex + 1;
    if (sparse_) return entry;
    if (counted_by_first_line_ && (entry ? least_vertex_ > count_ : least_vertex_ != count_)) {
      source_.fail(
          fmt::format("its first number was taken for ParaHeat's count, but {} values follow; if "
                      "it is a distance, give the values as a file and not through a pipe",
                      entry ? "more" : "fewer"));
    }
    if (vertices_ && (entry ? least_vertex_ > *vertices_ : least_vertex_ != *vertices_)) {
      while (next_line()) ++least_vertex_;
      refuse_count(least_vertex_);
    }
    return entry;
  }

  std::optional<Entry> next_in_npy(const NpyHeader& header) {
    if (elements_left_ == 0) {
      source_.skip_rest();
      return {};
    }
    const std::string_view bytes = source_.peek(header.element_bytes);
    const Place place = Place::byte(source_.offset());
    if (bytes.size() < header.element_bytes) {
      source_.fail(place, fmt::format("the array is cut short by {} values; write it again",
                                      elements_left_));
    }
    --elements_left_;
    source_.skip(header.element_bytes);
    return Entry{sparse_ ? vertex_at(index_field_->value_in(bytes.data()), place) : least_vertex_,
                 checked(distance_field_->value_in(bytes.data()), place)};
  }

  std::optional<Entry> next_in_stream() {
    if (run_.empty()) run_ = stream_->next_run();
    if (run_.empty()) return {};
    const double value = run_.front();
    run_ = run_.subspan(1);
    if (std::isnan(value)) {
      source_.fail(fmt::format("vertex {} has NaN, which is not a distance; use inf for no path",
                               least_vertex_));
    }
    return Entry{least_vertex_, value};
  }

  std::optional<Entry> next_in_text() {
    std::optional<std::string_view> text = next_line();
    if (!text) return {};
    const auto take_number = [&] {
      const std::string_view word = take_word(*text);
      if (word.empty()) {
        source_.fail(lines_.place(), "a sparse list needs an index and a distance on each line");
      }
      const std::optional<double> value = parse_number(word);
      if (!value) source_.fail(lines_.place(), explain_bad_number(word));
      return *value;
    };
    const uint64_t vertex = sparse_ ? vertex_at(take_number(), lines_.place()) : least_vertex_;
    const double distance = take_number();
    if (sparse_) take_word(*text);  // The label.
    if (!take_word(*text).empty()) {
      source_.fail(lines_.place(),
                   sparse_ ? "there is more than an index, a distance and a label"
                           : "there is more than one value; save one distance a line, or begin a "
                             "sparse list with the line \"# sparse VERTICES\"");
    }
    return Entry{vertex, checked(distance, lines_.place())};
  }

  /// The next line that has more than a comment.
  std::optional<std::string_view> next_line() {
    while (const std::optional<std::string_view> line = lines_.next()) {
      const std::string_view text = before_comment(*line);
      if (!std::ranges::all_of(text, is_space)) return text;
    }
    return {};
  }

  [[nodiscard]] uint64_t vertex_at(double index, Place place) const {
    const std::optional<uint64_t> vertex = as_count(index);
    if (!vertex) source_.fail(place, fmt::format("{} is not a vertex index", index));
    if (*vertex < least_vertex_) {
      source_.fail(place, fmt::format("the index {} follows {}; list each vertex once, in order",
                                      *vertex, least_vertex_ - 1));
    }
    if (count_ && *vertex >= *count_) {
      source_.fail(place, fmt::format("the index {} is beyond the {} vertices; give the distances "
                                      "that were solved on this mesh",
                                      *vertex, *count_));
    }
    return *vertex;
  }

  [[nodiscard]] double checked(double value, Place place) const {
    if (std::isnan(value)) source_.fail(place, "NaN is not a distance; use inf for no path");
    return value;
  }

  [[noreturn]] void refuse_count(uint64_t count) const {
    source_.fail(
        fmt::format("it has {} distances, but the mesh has {} vertices; give the distances that "
                    "were solved on this mesh",
                    count, vertices_.value_or(0)));
  }

  Budget own_budget_{ByteSource::kAmpleMemory};
  Scratch scratch_;
  ByteSource source_;
  LineReader lines_;
  std::optional<uint64_t> vertices_;  // As the caller knows it.
  std::optional<NpyHeader> npy_;
  std::unique_ptr<ValueStream> stream_;
  std::span<const double> run_;  // What the stream has given, and is not yet taken.
  std::optional<RasterInfo> grid_;

  std::optional<uint64_t> count_;  // Of the vertices, as the file gives it.
  bool counted_by_first_line_ = false;
  bool sparse_ = false;
  const NpyField* index_field_ = nullptr;
  const NpyField* distance_field_ = nullptr;
  uint64_t elements_left_ = 0;

  // One entry is read ahead, so that a caller who stops at the last vertex hears of a surplus.
  std::optional<Entry> ahead_;
  uint64_t least_vertex_ = 0;  // That the entry after it may have.
  uint64_t given_ = 0;
};

DistanceReader::DistanceReader(const Path& path, uint64_t vertices, const Scratch& scratch,
                               const ValueOptions& options)
    : state_(std::make_unique<State>(path, Path(), vertices, &scratch, options)) {}
DistanceReader::DistanceReader(const Path& path, const Path& companion)
    : state_(std::make_unique<State>(path, companion, std::nullopt, nullptr, ValueOptions())) {}
DistanceReader::~DistanceReader() = default;

size_t DistanceReader::read(std::span<double> values) {
  for (size_t i = 0; i < values.size(); ++i) {
    const std::optional<double> value = state_->next();
    if (!value) return i;
    values[i] = *value;
  }
  return values.size();
}

const std::optional<RasterInfo>& DistanceReader::grid() const { return state_->grid(); }

bool DistanceReader::open_ended() const { return state_->open_ended(); }

}  // namespace isofront::io
