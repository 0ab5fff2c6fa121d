// The format is that of NumPy's `numpy.lib.format`, versions 1 to 3.
#include "io/fields/npy_header.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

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

/// Empty if a side, or their product, is too large to be true.
std::optional<std::vector<uint64_t>> sides_of(std::string shape) {
  for (char& c : shape) c = is_digit(c) ? c : ' ';
  std::string_view text = shape;
  std::vector<uint64_t> sides;
  double product = 1;
  for (std::string_view word; !(word = take_word(text)).empty();) {
    const std::optional<uint64_t> side = as_count(parse_number(word).value_or(-1));
    if (!side || !as_count(product *= static_cast<double>(*side))) return {};
    sides.push_back(*side);
  }
  return sides;
}

/// Adds a field with a type such as "<f4", or returns false.
bool add_field(NpyHeader& header, std::string_view name, std::string_view type) {
  if (type.size() < 3 || type.size() > 4 || type[1] == 'U') return false;
  const std::optional<uint64_t> width = as_count(parse_number(type.substr(2)).value_or(-1));
  if (!width) return false;
  header.fields.push_back({std::string(name), type[1], *width, header.element_bytes,
                           type[0] == '>' ? std::endian::big : std::endian::little});
  header.element_bytes += *width;
  return true;
}

/// IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
double from_half(uint16_t bits) {
  const int exponent = bits >> 10 & 0x1F;
  const int fraction = bits & 0x3FF;
  double size = std::ldexp(exponent == 0 ? 2 * fraction : 0x400 + fraction, exponent - 25);
  if (exponent == 0x1F) size = fraction == 0 ? HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
  return (bits & 0x8000) != 0 ? -size : size;
}

double load_float(const char* bytes, size_t width, std::endian order) {
  if (width == 2) return from_half(load<uint16_t>(bytes, order));
  if (width == 4) return load<float>(bytes, order);
  if (width == 8) return load<double>(bytes, order);
  long double value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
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

bool NpyField::is_real() const {
  const bool native_long = width == sizeof(long double) && order == std::endian::native;
  const bool word = std::has_single_bit(width) && width <= 8;
  return kind == 'f' ? (word && width > 1) || native_long
                     : word && (kind == 'i' || kind == 'u' || kind == 'b');
}

double NpyField::value_in(const char* element) const {
  const char* const bytes = element + offset;
  if (kind == 'f') return load_float(bytes, width, order);
  const auto as = [&](auto with_sign) {
    using Signed = decltype(with_sign);
    return kind == 'i' ? static_cast<double>(load<Signed>(bytes, order))
                       : static_cast<double>(load<std::make_unsigned_t<Signed>>(bytes, order));
  };
  if (width == 8) return as(int64_t{});
  if (width == 4) return as(int32_t{});
  return width == 2 ? as(int16_t{}) : as(int8_t{});
}

bool is_npy(std::string_view head) { return head.starts_with(kMagic); }

std::optional<NpyHeader> NpyHeader::read(ByteSource& source) {
  if (!is_npy(source.peek(kMagic.size()))) return {};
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
  const auto sides = sides_of(header.shape);
  if (!sides) source.fail(fmt::format("the .npy shape {} is too large", quote(header.shape)));
  header.sides = *sides;
  if (std::ranges::count_if(header.sides, [](uint64_t side) { return side != 1; }) <= 1) {
    header.length = header.size();
  }
  header.column_major = !header.length && after_key(dictionary, "fortran_order").starts_with('T');
  source.skip(start + dictionary.size());
  return header;
}

uint64_t NpyHeader::size() const {
  uint64_t product = 1;
  for (const uint64_t side : sides) product *= side;
  return product;
}

void NpyHeader::read_numbers(ByteSource& source, const std::function<void(double)>& visit) const {
  const NpyField* field = find("");
  if (field == nullptr || fields.size() != 1 || !field->is_real()) {
    source.fail(fmt::format("its type is {}; save plain real numbers", quote(type)));
  }
  for (uint64_t left = size(); left > 0; --left) {
    const std::string_view bytes = source.peek(element_bytes);
    if (bytes.size() < element_bytes) {
      source.fail(Place::byte(source.offset()),
                  fmt::format("the array is cut short by {} values; write it again", left));
    }
    visit(field->value_in(bytes.data()));
    source.skip(element_bytes);
  }
  source.skip_rest();
}

const NpyField* NpyHeader::find(std::string_view name) const {
  const auto found = std::ranges::find(fields, name, &NpyField::name);
  return found == fields.end() ? nullptr : &*found;
}

double NpyHeader::least_inexact_integer() const {
  const NpyField* field = find("");
  if (field == nullptr || field->kind != 'f' || field->width >= 8) return 0x1p53;
  return field->width == 4 ? 0x1p24 : 0x1p11;
}

std::string npy_header_for(std::string_view type, std::string_view shape, size_t bytes) {
  using namespace std::string_literals;
  // The ten bytes before the dictionary end with its length.
  std::string header = "\x93NUMPY\x01\x00"s + static_cast<char>(bytes - 10) + '\0';
  header += fmt::format("{{'descr': {}, 'fortran_order': False, 'shape': {}, }}", type, shape);
  header.resize(bytes, ' ');
  header.back() = '\n';
  return header;
}

}  // namespace isofront::io
