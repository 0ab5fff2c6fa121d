// The .npy format is that of NumPy's `numpy.lib.format`, versions 1 to 3.
#include "io/read_distances.h"

#include <fmt/core.h>

#include <cmath>
#include <optional>

#include "io/scalar.h"
#include "io/text/lines.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// What stands between `open` and `close` after `key`, in the header's Python dictionary.
std::string_view entry_of(std::string_view header, std::string_view key, std::string_view open,
                          std::string_view close) {
  const size_t colon = header.find(':', header.find(key));
  const size_t first = header.find_first_of(open, colon);
  if (first == std::string_view::npos) return {};
  header.remove_prefix(first + 1);
  return header.substr(0, header.find_first_of(close));
}

/// The length of a vector, which may be shaped as a row or a column.
std::optional<uint64_t> length_of(std::string shape) {
  for (char& c : shape) c = is_digit(c) ? c : ' ';
  std::string_view sides = shape;
  uint64_t length = 1;
  for (std::string_view word; !(word = take_word(sides)).empty();) {
    const std::optional<uint64_t> side = as_count(parse_number(word).value_or(-1));
    if (!side || (*side != 1 && length != 1)) return {};
    length *= *side;
  }
  return length;
}

}  // namespace

class DistanceReader::State {
 public:
  explicit State(const Path& path) : source_(path, budget_), lines_(source_) {
    if (source_.peek(kNpyMagic.size()).starts_with(kNpyMagic)) {
      read_npy_header();
    } else {
      source_.decode_text();
    }
  }

  std::optional<double> next() { return width_ > 0 ? next_in_npy() : next_in_text(); }

 private:
  void read_npy_header() {
    const std::string_view head = source_.peek(ByteSource::kMostPeek);
    const size_t start = head.size() > 6 && head[6] == 1 ? 10 : 12;
    const auto length = [&] {
      return start == 10 ? load<uint16_t>(&head[8]) : load<uint32_t>(&head[8]);
    };
    if (head.size() < start || head.size() - start < length()) {
      source_.fail("the .npy header is cut short; write the file again");
    }
    const std::string_view header = head.substr(start, length());
    const std::string_view type = entry_of(header, "descr", "'\"", "'\"");
    if (type.size() != 3 || !(type.ends_with("f4") || type.ends_with("f8"))) {
      source_.fail(
          fmt::format("its type is {}; save the distances as float32 or float64", quote(type)));
    }
    order_ = type[0] == '>' ? std::endian::big : std::endian::little;
    width_ = type[2] - '0';
    const std::string_view shape = entry_of(header, "shape", "(", ")");
    const std::optional<uint64_t> count = length_of(std::string(shape));
    if (!count) {
      source_.fail(fmt::format("its shape is {}; save one distance per vertex", quote(shape)));
    }
    left_ = *count;
    source_.skip(start + header.size());
  }

  std::optional<double> next_in_npy() {
    if (left_ == 0) {
      source_.skip_rest();
      return {};
    }
    const std::string_view bytes = source_.peek(width_);
    const Place place = Place::byte(source_.offset());
    if (bytes.size() < width_) {
      source_.fail(place,
                   fmt::format("the array is cut short by {} values; write it again", left_));
    }
    --left_;
    source_.skip(width_);
    return checked(
        width_ == 4 ? load<float>(bytes.data(), order_) : load<double>(bytes.data(), order_),
        place);
  }

  std::optional<double> next_in_text() {
    while (const std::optional<std::string_view> line = lines_.next()) {
      std::string_view text = line->substr(0, line->find('#'));
      const std::string_view word = take_word(text);
      if (word.empty()) continue;
      const std::optional<double> value = parse_number(word);
      if (!value) source_.fail(lines_.place(), explain_bad_number(word));
      if (!take_word(text).empty()) {
        source_.fail(lines_.place(), "there is more than one value; save one distance a line");
      }
      return checked(*value, lines_.place());
    }
    return {};
  }

  [[nodiscard]] double checked(double value, Place place) const {
    if (std::isnan(value)) source_.fail(place, "NaN is not a distance; use inf for no path");
    return value;
  }

  Budget budget_{ByteSource::kAmpleMemory};
  ByteSource source_;
  LineReader lines_;
  size_t width_ = 0;  // Of a value in a .npy file; 0 for text.
  std::endian order_ = std::endian::little;
  uint64_t left_ = 0;
};

DistanceReader::DistanceReader(const Path& path) : state_(std::make_unique<State>(path)) {}
DistanceReader::~DistanceReader() = default;

size_t DistanceReader::read(std::span<double> values) {
  for (size_t i = 0; i < values.size(); ++i) {
    const std::optional<double> value = state_->next();
    if (!value) return i;
    values[i] = *value;
  }
  return values.size();
}

}  // namespace isofront::io
