// The format is that of NumPy's `numpy.lib.format`, versions 1 to 3.
#include "io/fields/npy_header.h"

#include <algorithm>

#include "io/bytes/scalar.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr std::string_view kMagic = "\x93NUMPY";
constexpr std::string_view kQuotes = "'\"";

/// Removes the first thing between `open` and `close` from `text`, with all before it.
std::string_view take_between(std::string_view& text, std::string_view open,
                              std::string_view close) {
  const size_t first = text.find_first_of(open);
  text.remove_prefix(first == std::string_view::npos ? text.size() : first + 1);
  const std::string_view inside = text.substr(0, text.find_first_of(close));
  text.remove_prefix(std::min(inside.size() + 1, text.size()));
  return inside;
}

/// What follows `key` and its colon in a Python dictionary.
std::string_view after_key(std::string_view dictionary, std::string_view key) {
  const size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == std::string_view::npos) return {};
  return dictionary.substr(
      std::min(dictionary.find_first_not_of(' ', colon + 1), dictionary.size()));
}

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

/// Adds a field with a type such as "<f4", or returns false.
bool add_field(NpyHeader& header, std::string_view name, std::string_view type) {
  if (type.size() != 3 || !is_digit(type[2]) || type[1] == 'U') return false;
  header.fields.push_back({std::string(name), type[1], static_cast<size_t>(type[2] - '0'),
                           header.element_bytes,
                           type[0] == '>' ? std::endian::big : std::endian::little});
  header.element_bytes += header.fields.back().width;
  return true;
}

/// Reads "('name', '<f4'), ...".
void add_record_fields(NpyHeader& header, std::string_view list) {
  for (std::string_view pair; !(pair = take_between(list, "(", ")")).empty();) {
    const std::string_view name = take_between(pair, kQuotes, kQuotes);
    const std::string_view type = take_between(pair, kQuotes, kQuotes);
    if (!pair.empty() || !add_field(header, name, type)) return header.fields.clear();
  }
}

}  // namespace

double NpyField::value_in(const char* element) const {
  const char* const bytes = element + offset;
  if (kind == 'f') return width == 4 ? load<float>(bytes, order) : load<double>(bytes, order);
  if (width == 8) return static_cast<double>(load<int64_t>(bytes, order));
  return kind == 'u' ? static_cast<double>(load<uint32_t>(bytes, order))
                     : static_cast<double>(load<int32_t>(bytes, order));
}

std::optional<NpyHeader> NpyHeader::read(ByteSource& source) {
  if (!source.peek(kMagic.size()).starts_with(kMagic)) return {};
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  const size_t start = head.size() > 6 && head[6] == 1 ? 10 : 12;
  const auto size = [&] {
    return start == 10 ? load<uint16_t>(&head[8]) : load<uint32_t>(&head[8]);
  };
  if (head.size() < start || head.size() - start < size()) {
    source.fail("the .npy header is cut short; write the file again");
  }
  const std::string_view dictionary = head.substr(start, size());

  NpyHeader header;
  std::string_view type = after_key(dictionary, "descr");
  if (type.starts_with('[')) {
    header.type = take_between(type, "[", "]");
    add_record_fields(header, header.type);
  } else {
    header.type = take_between(type, kQuotes, kQuotes);
    add_field(header, "", header.type);
  }
  std::string_view shape = after_key(dictionary, "shape");
  header.shape = take_between(shape, "(", ")");
  header.length = length_of(header.shape);
  source.skip(start + dictionary.size());
  return header;
}

const NpyField* NpyHeader::find(std::string_view name) const {
  const auto found = std::ranges::find(fields, name, &NpyField::name);
  return found == fields.end() ? nullptr : &*found;
}

}  // namespace isofront::io
