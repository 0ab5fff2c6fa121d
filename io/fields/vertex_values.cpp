#include "io/fields/vertex_values.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/external/external_sort.h"
#include "io/fields/freesurfer_label.h"
#include "io/fields/npy_header.h"
#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr size_t kValuesPerRun = 4096;
constexpr size_t kLabelSortBytes = 4 * kMiB;

void read_npy_values(ByteSource& source, ValueSink& sink) {
  const NpyHeader header = NpyHeader::read(source).value_or(NpyHeader());
  if (header.column_major) {
    source.fail("the array is stored column by column; save numpy.ravel of it");
  }
  sink.announce(header.size());
  header.read_numbers(source, [&](double value) { sink.add(value); });
}

void read_label_values(ByteSource& source, ValueSink& sink) {
  ExternalSort<uint32_t> inside(sink.scratch(), UINT32_MAX, kLabelSortBytes);
  read_freesurfer_label(source, [&](uint32_t vertex, Place place) {
    if (const auto vertices = sink.vertices(); vertices && vertex >= *vertices) {
      source.fail(place, fmt::format("the label has vertex {}, but the mesh has {} vertices; give "
                                     "a label of this surface",
                                     vertex, *vertices));
    }
    inside.push(vertex);
  });
  inside.drain([&](uint32_t vertex) {
    while (sink.count() < vertex) sink.add(0);
    if (sink.count() == vertex) sink.add(1);
  });
  sink.fill_rest(0);
}

/// Reads word by word, so that a line may have any length.
class TextValues {
 public:
  explicit TextValues(ByteSource& source) : source_(source) {}

  void read(ValueSink& sink) {
    bool titled = false;
    for (std::string_view word; !(word = next_word()).empty();) {
      if (const std::optional<double> value = value_of(word)) {
        sink.add(*value);
      } else if (sink.count() == 0 && !std::exchange(titled, true) && is_letter(word[0])) {
        skip_line();
      } else {
        source_.fail(Place::line(line_), explain_bad_number(word));
      }
    }
  }

 private:
  static bool separates(char c) {
    return is_space(c) || std::string_view(",;\"[]\x1A").find(c) != std::string_view::npos;
  }

  static std::optional<double> value_of(std::string_view word) {
    if (spells(word, "true")) return 1;
    if (spells(word, "false")) return 0;
    return parse_number(word);
  }

  void skip_line() {
    for (std::string_view text; !(text = source_.peek(1)).empty() && !is_line_end(text[0]);) {
      source_.skip(take_line(text).size());
    }
  }

  /// Valid until the source is next read. Empty at the end.
  std::string_view next_word() {
    for (std::string_view text; !(text = source_.peek(kMostWordBytes)).empty();) {
      if (text[0] == '#') {
        skip_line();
      } else if (separates(text[0])) {
        if (is_line_end(text[0]) && !text.starts_with("\r\n")) ++line_;
        source_.skip(1);
      } else {
        const auto ends = [](char c) { return c == '#' || separates(c); };
        const std::string_view word(text.begin(), std::ranges::find_if(text, ends));
        source_.skip(word.size());
        return word;
      }
    }
    return {};
  }

  ByteSource& source_;
  uint64_t line_ = 1;
};

void read_text_values(ByteSource& source, ValueSink& sink) {
  source.decode_text();
  if (is_freesurfer_label(source.peek(ByteSource::kMostPeek))) {
    return read_label_values(source, sink);
  }
  TextValues(source).read(sink);
}

void read_streamed_values(ByteSource& source, const ValueOptions& options, ValueSink& sink) {
  const std::unique_ptr<ValueStream> stream = open_values(source, options, sink.scratch());
  sink.announce(stream->count());
  for (std::span<const double> run; !(run = stream->next_run()).empty();) {
    for (const double value : run) sink.add(value);
  }
}

}  // namespace

bool is_values_format(std::string_view head) { return is_npy(head) || has_value_stream(head); }

ValueSink::ValueSink(const ByteSource& source, std::optional<uint64_t> vertices,
                     const Scratch& scratch, const ValueRuns& take)
    : source_(source),
      vertices_(vertices),
      scratch_(scratch),
      take_(take),
      run_(scratch.budget, kValuesPerRun, "a read buffer") {}

void ValueSink::announce(uint64_t count) const {
  if (!vertices_ || count == *vertices_) return;
  source_.fail(
      fmt::format("it has {} values, but the mesh has {} vertices; give one value for "
                  "each vertex, and nothing else",
                  count, *vertices_));
}

void ValueSink::add(double value) {
  if (++count_ > vertices_.value_or(UINT64_MAX)) return;  // A surplus is only counted.
  if (held_ == run_.size()) flush();
  run_[held_++] = value;
}

void ValueSink::fill_rest(double value) {
  open_ended_ = !vertices_;
  while (count_ < vertices_.value_or(0)) add(value);
}

void ValueSink::flush() {
  scratch_.advance(0);
  take_(run_.span().first(std::exchange(held_, 0)));
}

std::optional<uint64_t> ValueSink::finish() {
  announce(count_);
  if (held_ > 0) flush();
  if (open_ended_) return {};
  return count_;
}

std::optional<uint64_t> read_vertex_values(ByteSource& source, std::optional<uint64_t> vertices,
                                           const Scratch& scratch, const ValueRuns& take,
                                           const ValueOptions& options) {
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  ValueSink sink(source, vertices, scratch, take);
  if (is_npy(head)) {
    read_npy_values(source, sink);
  } else if (has_value_stream(head)) {
    read_streamed_values(source, options, sink);
  } else {
    read_text_values(source, sink);
  }
  return sink.finish();
}

std::optional<uint64_t> read_vertex_values(const Path& path, std::optional<uint64_t> vertices,
                                           const Scratch& scratch, const ValueRuns& take,
                                           const ValueOptions& options) {
  ByteSource source(path, scratch.budget);
  return read_vertex_values(source, vertices, scratch, take, options);
}

}  // namespace isofront::io
