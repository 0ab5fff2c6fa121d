// Legacy .vtk files ("Simple Legacy Formats" in VTK's documentation), up to version 5.1.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/arrays/decoders.h"
#include "io/mesh/read_mesh.h"
#include "io/mesh/vtk_cells.h"
#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr NumberType big_endian(NumberType::Kind kind, size_t bytes) {
  return {kind, bytes, std::endian::big};
}

/// As VTK writes them on 64-bit Unix. It narrows vtkIdType to an int.
constexpr std::array<std::pair<std::string_view, NumberType>, 20> kLegacyVtkTypes{{
    {"float", big_endian(NumberType::kFloat, 4)},
    {"double", big_endian(NumberType::kFloat, 8)},
    {"char", big_endian(NumberType::kSigned, 1)},
    {"signed_char", big_endian(NumberType::kSigned, 1)},
    {"short", big_endian(NumberType::kSigned, 2)},
    {"int", big_endian(NumberType::kSigned, 4)},
    {"long", big_endian(NumberType::kSigned, 8)},
    {"vtkidtype", big_endian(NumberType::kSigned, 4)},
    {"unsigned_char", big_endian(NumberType::kUnsigned, 1)},
    {"unsigned_short", big_endian(NumberType::kUnsigned, 2)},
    {"unsigned_int", big_endian(NumberType::kUnsigned, 4)},
    {"unsigned_long", big_endian(NumberType::kUnsigned, 8)},
    {"vtktypeint8", big_endian(NumberType::kSigned, 1)},
    {"vtktypeint16", big_endian(NumberType::kSigned, 2)},
    {"vtktypeint32", big_endian(NumberType::kSigned, 4)},
    {"vtktypeint64", big_endian(NumberType::kSigned, 8)},
    {"vtktypeuint8", big_endian(NumberType::kUnsigned, 1)},
    {"vtktypeuint16", big_endian(NumberType::kUnsigned, 2)},
    {"vtktypeuint32", big_endian(NumberType::kUnsigned, 4)},
    {"vtktypeuint64", big_endian(NumberType::kUnsigned, 8)},
}};

/// The words, lines and arrays of a file that mixes text with binary data.
class LegacyVtkInput {
 public:
  explicit LegacyVtkInput(ByteSource& source) : source_(source) {}

  void set_binary() { binary_ = true; }
  [[nodiscard]] bool binary() const { return binary_; }
  [[nodiscard]] Place place() const {
    return binary_ ? Place::byte(source_.offset()) : Place::line(line_);
  }

  /// Empty at the end of the file. It is valid until the next call.
  std::string_view word() {
    while (!source_.peek(2).empty() && is_space(source_.peek(2)[0])) skip_character();
    std::string_view text = source_.peek(kMostWordBytes + 1).substr(0, kMostWordBytes + 1);
    const std::string_view found = take_word(text);
    if (found.size() > kMostWordBytes) {
      throw FormatError::damaged(fmt::format("a word has more than {} bytes", kMostWordBytes));
    }
    source_.skip(found.size());
    return found;
  }

  /// The next word, in lower case.
  std::string keyword() {
    std::string lower(word());
    std::ranges::transform(lower, lower.begin(), to_lower);
    return lower;
  }

  /// Whether that is `lower`. It is consumed only then.
  bool accept(std::string_view lower) {
    std::string_view ahead = source_.peek(kKiB).substr(0, kKiB);
    return spells(take_word(ahead), lower) && !word().empty();
  }

  uint64_t count() {
    const std::string_view text = word();
    const std::optional<uint64_t> value = as_count(parse_number(text).value_or(-1));
    if (text.empty()) refuse_end();
    if (!value) throw FormatError::damaged(fmt::format("{} is not a count", quote(text)));
    return *value;
  }

  /// Consumes the rest of the line and its end. Returns whether it had any word.
  bool skip_line() {
    bool has_word = false;
    for (const uint64_t line = line_; line_ == line; skip_character()) {
      if (source_.peek(2).empty()) break;
      has_word = has_word || !is_space(source_.peek(2)[0]);
    }
    return has_word;
  }

  /// Appends `count` numbers to `store`. Without one, it skips them.
  StoredArray numbers(uint64_t count, std::string_view type, ArrayStore* store) {
    if (binary_) skip_line();
    const StoredArray array{binary_ ? type_named(type) : NumberType(),
                            store != nullptr ? store->size() : 0, count, place()};
    const std::optional<uint64_t> left = source_.remaining();
    if (left && count > *left / (binary_ ? array.type.bytes : 1)) {
      throw FormatError(
          fmt::format("an array claims {} values, more than the {} bytes after it can "
                      "hold; the file is cut short or damaged, so copy it again",
                      count, *left));
    }
    if (binary_) copy_bytes(count * array.type.bytes, store);
    for (uint64_t i = 0; i < count && !binary_; ++i) {
      const std::string_view text = word();
      if (text.empty()) refuse_end();
      const std::optional<double> value = parse_number(text);
      if (!value) throw FormatError(explain_bad_number(text));
      if (store != nullptr) store->append({reinterpret_cast<const char*>(&*value), sizeof(double)});
    }
    return array;
  }

  /// In text a string has a line. In binary, the top two bits of its length give that one's size.
  void skip_strings(uint64_t count) {
    skip_line();
    for (uint64_t i = 0; i < count; ++i) {
      const std::string_view bytes = source_.peek(sizeof(uint64_t));
      if (bytes.empty()) refuse_end();
      if (!binary_) {
        skip_line();
        continue;
      }
      const size_t size = size_t{8} >> (static_cast<uint8_t>(bytes[0]) >> 6);
      uint64_t length = bytes[0] & 0x3F;
      for (const char byte : bytes.substr(1, size - 1))
        length = length << 8 | static_cast<uint8_t>(byte);
      copy_bytes(size + length, nullptr);
    }
  }

 private:
  static NumberType type_named(std::string_view name) {
    for (const auto& [known, type] : kLegacyVtkTypes) {
      if (known == name) return type;
    }
    throw FormatError(
        fmt::format("cannot read an array of type {}; save the mesh as .vtp", quote(name)));
  }

  void skip_character() {
    const std::string_view text = source_.peek(2);
    if (text[0] == '\n' || (text[0] == '\r' && !text.starts_with("\r\n"))) ++line_;
    source_.skip(1);
  }

  void copy_bytes(uint64_t count, ArrayStore* store) {
    while (count > 0) {
      const std::string_view bytes = source_.peek(1).substr(0, count);
      if (bytes.empty()) refuse_end();
      if (store != nullptr) store->append(bytes);
      source_.skip(bytes.size());
      count -= bytes.size();
    }
  }

  [[noreturn]] static void refuse_end() {
    throw FormatError("the file is cut short; copy or export it again");
  }

  ByteSource& source_;
  bool binary_ = false;
  uint64_t line_ = 1;
};

class LegacyVtkReader {
 public:
  LegacyVtkReader(ByteSource& source, MeshSink& sink)
      : source_(source),
        sink_(sink),
        in_(source),
        store_(sink.scratch()),
        mesh_(source, store_, sink) {}

  void read() try {
    read_header();
    // The attributes follow all of the geometry.
    for (std::string word = in_.keyword();
         !word.empty() && word != "point_data" && word != "cell_data"; word = in_.keyword()) {
      read_section(word);
    }
    if (grid_cells_.count != grid_cells_.types.value_or(StoredArray()).count) {
      throw FormatError::damaged("CELLS and CELL_TYPES do not have the same number of cells");
    }
    source_.skip_rest();
    mesh_.add_points(points_);
    for (const VtkCellList& cells : {polygons_, strips_, grid_cells_}) mesh_.add_cells(cells);
    mesh_.finish();
  } catch (const FormatError& fault) {
    source_.fail(in_.place(), fault.what());
  }

 private:
  void read_header() {
    in_.skip_line();  // The version, which the cells' layout tells too.
    in_.skip_line();  // The title.
    if (in_.accept("binary")) {
      in_.set_binary();
    } else if (!in_.accept("ascii")) {
      throw FormatError::damaged("ASCII or BINARY must follow the title");
    }
    const std::string type = in_.accept("dataset") ? in_.keyword() : "field";
    if (type == "polydata" || type == "unstructured_grid") return;
    throw FormatError(fmt::format(
        "it is a VTK file of type {}, not POLYDATA or UNSTRUCTURED_GRID; in ParaView, apply "
        "Extract Surface and save the result as .vtp",
        quote(type)));
  }

  void read_section(const std::string& name) {
    const Place place = in_.place();
    if (name == "points") {
      const uint64_t count = in_.count();
      sink_.announce(count, 3.0 * static_cast<double>(count), fmt::format("{} points", count),
                     place);
      points_ = read_array(3 * count, in_.keyword());
    } else if (name == "polygons") {
      read_cells(polygons_);
    } else if (name == "triangle_strips") {
      read_cells(strips_);
    } else if (name == "cells") {
      read_cells(grid_cells_);
    } else if (name == "cell_types") {
      grid_cells_.types = read_array(in_.count(), "int");
    } else if (name == "vertices" || name == "lines") {
      VtkCellList unused;
      read_cells(unused);
      mesh_.ignore_cells(unused.count, place);
    } else if (name == "field") {
      skip_field();
    } else if (name.starts_with('#')) {
      in_.skip_line();
    } else {
      throw FormatError::damaged(
          fmt::format("{} stands where a section should begin", quote(name)));
    }
  }

  void read_cells(VtkCellList& cells) {
    if (cells.count > 0) throw FormatError::damaged("a list of cells is given twice");
    const uint64_t count = in_.count();
    const uint64_t size = in_.count();
    if (!in_.accept("offsets")) {
      cells.count = count;
      cells.ends.reset();
      cells.connectivity = read_array(size, "int");
      return;
    }
    // From version 5 on, the count is that of the offsets, which begin with a 0.
    const StoredArray offsets = read_array(count, in_.keyword());
    if (count > 0 && ArrayCursor(store_, offsets).next() != 0) {
      throw FormatError::damaged("the OFFSETS do not begin with 0");
    }
    if (!in_.accept("connectivity"))
      throw FormatError::damaged("CONNECTIVITY must follow the OFFSETS");
    cells.count = std::max<uint64_t>(count, 1) - 1;
    cells.ends = offsets.slice(1, cells.count);
    cells.connectivity = read_array(size, in_.keyword());
  }

  StoredArray read_array(uint64_t count, std::string_view type) {
    const StoredArray array = in_.numbers(count, type, &store_);
    skip_metadata(3);
    return array;
  }

  /// It ends with a blank line, but a component without a name has one too.
  void skip_metadata(uint64_t components) {
    if (!in_.accept("metadata")) return;
    in_.skip_line();
    if (in_.accept("component_names")) {
      for (uint64_t i = 0; i <= components && !source_.peek(1).empty(); ++i) in_.skip_line();
    }
    while (in_.skip_line()) {
    }
  }

  /// Data on the whole mesh, such as its time.
  void skip_field() {
    in_.word();  // Its name.
    for (uint64_t arrays = in_.count(); arrays > 0; --arrays) {
      if (in_.keyword() == "null_array") continue;
      const uint64_t components = in_.count();
      const std::optional<uint64_t> count =
          as_count(static_cast<double>(components) * static_cast<double>(in_.count()));
      if (!count) throw FormatError::damaged("an array claims an impossible size");
      const std::string type = in_.keyword();
      if (type == "string" || type == "utf8_string") {
        in_.skip_strings(*count);
      } else if (type == "bit" && in_.binary()) {
        in_.numbers(divide_up(*count, 8), "char", nullptr);
      } else {
        in_.numbers(*count, type, nullptr);
      }
      skip_metadata(components);
    }
  }

  ByteSource& source_;
  MeshSink& sink_;
  LegacyVtkInput in_;
  ArrayStore store_;
  VtkMeshBuilder mesh_;
  StoredArray points_;
  VtkCellList polygons_;
  VtkCellList strips_{.type = kVtkStrip};
  VtkCellList grid_cells_;
};

}  // namespace

void read_vtk_legacy(ByteSource& source, MeshSink& sink) { LegacyVtkReader(source, sink).read(); }

}  // namespace isofront::io
