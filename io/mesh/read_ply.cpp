// A PLY file's data. One interpreter takes the values of either encoding; runs of binary vertices
// and triangles, which have a fixed size, go round it.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/bytes/scalar.h"
#include "io/memory/growing_array.h"
#include "io/mesh/ply_header.h"
#include "io/mesh/read_mesh.h"
#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

/// Follows the header through the file's values, one at a time.
class Interpreter {
 public:
  Interpreter(const PlyHeader& header, const ByteSource& source, MeshSink& sink)
      : source_(source),
        sink_(sink),
        elements_(header.elements),
        face_(source.budget(), "a face") {}

  [[nodiscard]] bool done() const { return elements_.empty(); }
  [[nodiscard]] bool between_records() const { return property_ == 0 && list_left_ == 0; }
  [[nodiscard]] const PlyElement& element() const { return elements_.front(); }
  [[nodiscard]] uint64_t records_left() const { return element().count - record_; }
  [[nodiscard]] PlyType next_type() const {
    return list_left_ > 0 ? property().type : property().leading_type();
  }

  void take(double value, Place place) {
    if (between_records()) record_place_ = place;
    const PlyProperty& current = property();
    if (!current.count_type) {
      if (current.role <= PlyProperty::kZ) point_[current.role] = value;
    } else if (list_left_ == 0) {
      begin_list(value, place);
    } else {
      take_item(value, place);
    }
    if (list_left_ == 0) end_property();
  }

  /// Passes records that were read some other way.
  void pass_records(uint64_t count) {
    record_ += count;
    if (record_ < element().count) return;
    record_ = 0;
    elements_ = elements_.subspan(1);
  }

  void require_done(Place end) const {
    if (done()) return;
    sink_.refuse_early_end(end, record_, element().count, element().name + " elements");
  }

 private:
  [[nodiscard]] const PlyProperty& property() const { return element().properties[property_]; }

  void begin_list(double value, Place place) {
    const std::optional<uint64_t> size = as_count(value);
    if (!size) {
      source_.fail(place, fmt::format("{} is not the length of a list; the header's counts or "
                                      "properties do not match the data",
                                      value));
    }
    if (property().role == PlyProperty::kFace) sink_.check_face_size(*size, place);
    list_left_ = *size;
    strip_length_ = 0;
  }

  void take_item(double value, Place place) {
    --list_left_;
    if (property().role == PlyProperty::kFace) face_.push(sink_.index_from(value, place));
    if (property().role == PlyProperty::kStrips)
      extend_strip(sink_.index_from(value, place), place);
  }

  void extend_strip(int64_t index, Place place) {
    if (index == -1 || index == UINT32_MAX) {
      strip_length_ = 0;
      return;
    }
    const auto [a, b] = std::exchange(strip_end_, {strip_end_[1], index});
    // A repeated vertex is how strips turn and join, not a face.
    if (++strip_length_ < 3 || a == b || b == index || a == index) return;
    const bool reversed = strip_length_ % 2 == 0;
    sink_.add_triangle(reversed ? b : a, reversed ? a : b, index, place);
  }

  void end_property() {
    if (property().role == PlyProperty::kFace) {
      sink_.add_face(face_.size(), record_place_, [this](size_t i) { return face_[i]; });
      face_.clear();
    }
    if (++property_ < element().properties.size()) return;
    if (element().is_vertex) sink_.add_point(point_, record_place_);
    property_ = 0;
    pass_records(1);
  }

  const ByteSource& source_;
  MeshSink& sink_;
  std::span<const PlyElement> elements_;  // Those not yet finished.
  uint64_t record_ = 0;
  size_t property_ = 0;
  uint64_t list_left_ = 0;
  Place record_place_;
  Point point_{};
  GrowingArray<int64_t> face_;
  uint64_t strip_length_ = 0;
  std::array<int64_t, 2> strip_end_{};
};

/// A record begins on a line of its own, and values left over on that line are dropped, as in
/// Turk's reader. It may go on over more lines, but must then end with one: otherwise a value is
/// missing, and all that follows would be read into the wrong properties.
void read_ascii(ByteSource& source, uint64_t first_line, MeshSink& sink, Interpreter& interpreter) {
  bool record_ended = false;
  bool record_spans_lines = false;
  bool warned = false;
  const auto read_row = [&](const Row& row) {
    const Place place = Place::line(row.line);
    size_t used = 0;
    for (; used < row.numbers.size() && !record_ended; ++used) {
      if (interpreter.done()) {
        source.fail(place, "there are more elements than the header claims; correct its counts");
      }
      interpreter.take(row.numbers[used], place);
      record_ended = interpreter.between_records();
    }
    if (used < row.numbers.size()) {
      if (record_spans_lines) {
        source.fail(place,
                    "the line before this has fewer values than the header declares; correct it, "
                    "or the header's counts and properties");
      }
      if (!std::exchange(warned, true)) {
        sink.warn(place, "ignored values that the header does not declare, the first here");
      }
    }
    if (row.whole) record_spans_lines = !std::exchange(record_ended, false);
  };
  const TextEnd end = scan_rows(source, {.rows_in_pieces = true}, first_line, read_row);
  interpreter.require_done(Place::line(end.line));
}

double load_as(PlyType type, const char* bytes, std::endian order) {
  return with_type(
      type, [=](auto zero) { return static_cast<double>(load<decltype(zero)>(bytes, order)); });
}

/// Where things are in a record whose lists have known lengths.
struct Layout {
  struct Field {
    size_t offset = 0;
    PlyType type = PlyType::kUint8;
  };
  struct List {
    Field count;
    double length = 0;
  };

  size_t bytes = 0;
  std::array<Field, 3> coordinates;
  Field corners;
  size_t corner_count = 0;
  std::vector<List> lists;
};

class BinaryReader {
 public:
  BinaryReader(ByteSource& source, MeshSink& sink, Interpreter& interpreter, std::endian order)
      : source_(source), sink_(sink), interpreter_(interpreter), order_(order) {}

  void read() {
    while (!interpreter_.done()) {
      if (!measure_record() || !read_alike_records()) read_record();
    }
    constexpr size_t kTriangleBytes = 1 + 3 * sizeof(int32_t);
    sink_.skip_surplus(source_, kTriangleBytes);
  }

 private:
  static constexpr size_t kMostRecordBytes = 4 * kKiB;

  [[nodiscard, gnu::always_inline]] double load_field(const char* record,
                                                      Layout::Field field) const {
    const char* bytes = record + field.offset;
    // The usual types of counts and coordinates, without a call.
    if (field.type == PlyType::kUint8) return load<uint8_t>(bytes);
    if (field.type == PlyType::kFloat32) return load<float>(bytes, order_);
    if (field.type == PlyType::kFloat64) return load<double>(bytes, order_);
    return load_as(field.type, bytes, order_);
  }

  void read_record() {
    do {
      const PlyType type = interpreter_.next_type();
      const std::string_view bytes = source_.peek(size_of(type));
      const Place place = Place::byte(source_.offset());
      if (bytes.size() < size_of(type)) interpreter_.require_done(place);
      interpreter_.take(load_as(type, bytes.data(), order_), place);
      source_.skip(size_of(type));
    } while (!interpreter_.between_records());
  }

  /// Takes the layout of the next record, unless it is long, odd or cut short.
  bool measure_record() {
    const std::string_view bytes = source_.peek(kMostRecordBytes).substr(0, kMostRecordBytes);
    layout_.lists.clear();
    layout_.corner_count = 0;
    size_t at = 0;
    for (const PlyProperty& property : interpreter_.element().properties) {
      const Layout::Field field{at, property.leading_type()};
      at += size_of(field.type);
      if (at > bytes.size() || property.role == PlyProperty::kStrips) return false;
      if (property.role <= PlyProperty::kZ) layout_.coordinates[property.role] = field;
      if (!property.count_type) continue;

      layout_.lists.push_back({field, load_field(bytes.data(), field)});
      const std::optional<uint64_t> length = as_count(layout_.lists.back().length);
      if (!length) return false;
      if (property.role == PlyProperty::kFace) {
        if (*length < 3 || property.type >= PlyType::kInt64) return false;
        layout_.corners = {at, property.type};
        layout_.corner_count = *length;
      }
      at += *length * size_of(property.type);
    }
    layout_.bytes = at;
    return at <= bytes.size();
  }

  /// Gives `add(record, place)` the records in the source's buffer, while they have the layout.
  template <class Add>
  bool for_alike_records(Add add) {
    const std::string_view bytes = source_.peek(layout_.bytes);
    const size_t most =
        std::min<uint64_t>(bytes.size() / layout_.bytes, interpreter_.records_left());
    size_t count = 0;
    for (; count < most; ++count) {
      const char* record = &bytes[count * layout_.bytes];
      const auto differs = [&](const Layout::List& list) {
        return load_field(record, list.count) != list.length;
      };
      if (std::ranges::any_of(layout_.lists, differs)) break;
      add(record, Place::byte(source_.offset() + count * layout_.bytes));
    }
    source_.skip(count * layout_.bytes);
    interpreter_.pass_records(count);
    return count > 0;
  }

  bool read_alike_records() {
    if (interpreter_.element().is_vertex) {
      return for_alike_records([&](const char* record, Place place) {
        const auto& [x, y, z] = layout_.coordinates;
        sink_.add_point(Point{load_field(record, x), load_field(record, y), load_field(record, z)},
                        place);
      });
    }
    if (layout_.corner_count == 0) return for_alike_records([](const char*, Place) {});
    return with_type(layout_.corners.type, [&]<class Index>(Index /*zero*/) {
      return for_alike_records([&](const char* record, Place place) {
        const char* corners = record + layout_.corners.offset;
        sink_.add_face(layout_.corner_count, place, [&](size_t i) {
          return static_cast<int64_t>(load<Index>(corners + i * sizeof(Index), order_));
        });
      });
    });
  }

  ByteSource& source_;
  MeshSink& sink_;
  Interpreter& interpreter_;
  std::endian order_;
  Layout layout_;
};

void announce(const PlyHeader& header, MeshSink& sink) {
  double least_bytes = header.byte_order ? 0 : -1;  // The last line needs no end.
  std::string claim;
  for (const PlyElement& element : header.elements) {
    for (const PlyProperty& property : element.properties) {
      const size_t bytes = header.byte_order ? size_of(property.leading_type()) : 2;
      least_bytes += static_cast<double>(element.count) * static_cast<double>(bytes);
    }
    claim += fmt::format("{}{} {}", claim.empty() ? "" : " and ", element.count, element.name);
  }
  sink.announce(header.vertices, least_bytes, claim + " elements", Place::line(header.lines));
  sink.expect_points(header.vertices);
}

}  // namespace

void read_ply(ByteSource& source, MeshSink& sink) {
  const PlyHeader header = read_ply_header(source);
  announce(header, sink);
  Interpreter interpreter(header, source, sink);
  if (header.byte_order) {
    BinaryReader(source, sink, interpreter, *header.byte_order).read();
  } else {
    read_ascii(source, header.lines + 1, sink, interpreter);
  }
}

}  // namespace isofront::io
