#include "io/mesh/ply_header.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/text/lines.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

/// The old and the sized name of each `PlyType`, in its order.
constexpr std::array<std::array<std::string_view, 2>, 10> kTypeNames{{
    {"char", "int8"},
    {"uchar", "uint8"},
    {"short", "int16"},
    {"ushort", "uint16"},
    {"int", "int32"},
    {"uint", "uint32"},
    {"int64", "int64"},  // The two 64-bit types are not Turk's, and have no old name.
    {"uint64", "uint64"},
    {"float", "float32"},
    {"double", "float64"},
}};

enum class Kind : uint8_t { kVertex, kFace, kStrips, kOther };

Kind kind_of(std::string_view name) {
  if (spells(name, "vertex") || spells(name, "vertices")) return Kind::kVertex;
  if (spells(name, "face") || spells(name, "faces")) return Kind::kFace;
  return spells(name, "tristrips") ? Kind::kStrips : Kind::kOther;
}

PlyProperty::Role role_of(Kind kind, std::string_view name, bool list) {
  if (kind == Kind::kVertex && !list) {
    if (spells(name, "x")) return PlyProperty::kX;
    if (spells(name, "y")) return PlyProperty::kY;
    if (spells(name, "z")) return PlyProperty::kZ;
  }
  if (list && (spells(name, "vertex_indices") || spells(name, "vertex_index"))) {
    if (kind == Kind::kFace) return PlyProperty::kFace;
    if (kind == Kind::kStrips) return PlyProperty::kStrips;
  }
  return PlyProperty::kUnused;
}

class HeaderReader {
 public:
  explicit HeaderReader(ByteSource& source) : source_(source), lines_(source) {}

  PlyHeader read() {
    for (;;) {
      std::string_view line = next_line();
      const std::string_view keyword = take_word(line);
      if (spells(keyword, "end_header")) break;
      if (spells(keyword, "format")) {
        read_format(take_word(line));
      } else if (spells(keyword, "element")) {
        read_element(line);
      } else if (spells(keyword, "property")) {
        read_property(line);
      } else if (parse_number(keyword) && !header_.elements.empty()) {
        fail("data begins before \"end_header\"; add that line");
      }
      // Anything else is a comment: writers often leave out that keyword.
    }
    if (!has_format_) fail("the header has no \"format\" line; add one");
    end_element();
    return std::move(header_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { source_.fail(lines_.place(), cause); }

  std::string_view next_line() {
    const std::optional<std::string_view> line = lines_.next();
    if (!line) fail("the file ends inside its header, so it is cut short; copy it again");
    if (source_.offset() > kMostPlyHeaderBytes) {
      fail(fmt::format("the header is longer than the limit of {}; is \"end_header\" missing?",
                       format_bytes(kMostPlyHeaderBytes)));
    }
    header_.lines = lines_.place().number;
    return *line;
  }

  void read_format(std::string_view format) {
    has_format_ = true;
    if (spells(format, "binary_little_endian")) {
      header_.byte_order = std::endian::little;
    } else if (spells(format, "binary_big_endian")) {
      header_.byte_order = std::endian::big;
    } else if (!spells(format, "ascii")) {
      fail(fmt::format("the format {} is not ascii, binary_little_endian or binary_big_endian",
                       quote(format)));
    }
  }

  void count_declaration() {
    if (++declarations_ <= kMostPlyDeclarations) return;
    fail(fmt::format("there are more than the limit of {} elements and properties; export fewer",
                     kMostPlyDeclarations));
  }

  void read_element(std::string_view line) {
    end_element();
    count_declaration();
    const std::string_view name = take_word(line);
    const std::string_view count_word = take_word(line);
    const std::optional<uint64_t> count = as_count(parse_number(count_word).value_or(-1));
    if (!count) {
      fail(fmt::format("{} is not a possible count of elements; correct the header",
                       quote(count_word)));
    }
    kind_ = kind_of(name);
    if (kind_ == Kind::kVertex && *count > 0) {
      if (header_.vertices > 0) fail("there is a second vertex element; export one mesh a file");
      header_.vertices = *count;
    }
    header_.elements.push_back({quote(name), *count, {}, kind_ == Kind::kVertex});
    element_line_ = header_.lines;
  }

  [[nodiscard]] PlyType type_of(std::string_view word) const {
    const auto* found = std::ranges::find_if(kTypeNames, [word](const auto& names) {
      return spells(word, names[0]) || spells(word, names[1]);
    });
    if (found == kTypeNames.end()) {
      fail(fmt::format("{} is not a PLY type, such as uchar, int, float or double", quote(word)));
    }
    return static_cast<PlyType>(found - kTypeNames.begin());
  }

  [[nodiscard]] bool has(PlyProperty::Role role) const {
    return std::ranges::count(header_.elements.back().properties, role, &PlyProperty::role) > 0;
  }

  void read_property(std::string_view line) {
    if (header_.elements.empty()) fail("a property comes before any element; correct the header");
    count_declaration();
    PlyProperty property;
    std::string_view type = take_word(line);
    if (spells(type, "list")) {
      property.count_type = type_of(take_word(line));
      type = take_word(line);
    }
    property.type = type_of(type);
    const std::string_view name = take_word(line);
    last_property_ = quote(name);
    property.role = role_of(kind_, name, property.count_type.has_value());
    if (property.role != PlyProperty::kUnused && has(property.role)) {
      fail(fmt::format("the property {} is declared twice; correct the header", quote(name)));
    }
    header_.elements.back().properties.push_back(property);
  }

  void end_element() {
    if (element_line_ == 0) return;
    const PlyElement& element = header_.elements.back();
    const auto require = [&](bool met, std::string_view what) {
      if (met || element.count == 0) return;
      source_.fail(
          Place::line(element_line_),
          fmt::format("the element {} lacks {}{}; correct the header", element.name, what,
                      element.properties.empty() ? "" : " (its last is " + last_property_ + ")"));
    };
    if (kind_ == Kind::kVertex) {
      require(has(PlyProperty::kX) && has(PlyProperty::kY) && has(PlyProperty::kZ),
              "one of the properties x, y and z");
    } else if (kind_ != Kind::kOther) {
      require(has(PlyProperty::kFace) || has(PlyProperty::kStrips),
              "the list property vertex_indices");
    }
    if (element.count == 0 || element.properties.empty()) header_.elements.pop_back();
  }

  ByteSource& source_;
  LineReader lines_;
  PlyHeader header_;
  bool has_format_ = false;
  size_t declarations_ = 0;
  Kind kind_ = Kind::kOther;
  std::string last_property_;
  uint64_t element_line_ = 0;
};

}  // namespace

PlyHeader read_ply_header(ByteSource& source) { return HeaderReader(source).read(); }

}  // namespace isofront::io
