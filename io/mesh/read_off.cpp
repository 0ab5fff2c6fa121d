// Geomview's OFF (Geomview manual, "OFF Files"), as text or binary.
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "io/bytes/scalar.h"
#include "io/external/spill_cursor.h"
#include "io/memory/growing_array.h"
#include "io/mesh/read_mesh.h"
#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

/// The keyword [ST][C][N][4][n]OFF.
struct OffKeyword {
  size_t length = 0;
  size_t extras = 0;  ///< Values after a vertex's coordinates.
  bool homogeneous = false;
  bool states_dimension = false;
};

OffKeyword parse_keyword(std::string_view word) {
  OffKeyword keyword;
  for (size_t at = 0; at < word.size(); ++at) {
    if (spells(word.substr(at, 3), "off")) {
      keyword.length = at + 3;
      const bool ends = keyword.length == word.size() || !is_letter(word[keyword.length]);
      return ends ? keyword : OffKeyword{};
    }
    switch (word[at]) {
      case 'S':
      case 'T':
        keyword.extras += 1;
        break;
      case 'N':
        keyword.extras += 3;
        break;
      case 'C':
        keyword.extras += 4;
        break;
      case '4':
        keyword.homogeneous = true;
        break;
      case 'n':
        keyword.states_dimension = true;
        break;
      default:
        return {};
    }
  }
  return {};
}

using Numbers = std::span<const double>;

/// Removes up to `wanted` numbers from the start of `numbers`.
Numbers take_numbers(Numbers& numbers, uint64_t wanted) {
  const Numbers taken = numbers.first(std::min<uint64_t>(wanted, numbers.size()));
  numbers = numbers.subspan(taken.size());
  return taken;
}

/// Lines that can be read in two ways, kept until one way fails. A line of six numbers is two
/// vertices by the manual, which ignores line ends among vertices. But many writers put one vertex
/// on each line, with colours or normals that the keyword does not announce.
class UndecidedLines {
 public:
  /// `vertices` of `width` numbers and all `faces` are still to come, for a mesh of `points`.
  UndecidedLines(const Scratch& scratch, uint64_t vertices, size_t width, uint64_t faces,
                 uint64_t points)
      : budget_(scratch.budget),
        kept_(scratch),
        vertices_(vertices),
        faces_(faces),
        points_(points),
        vertex_numbers_left_(vertices * width),
        faces_left_(faces) {}

  void add(const Row& row) {
    kept_.push(static_cast<double>(row.line));
    kept_.push(static_cast<double>(row.numbers.size()));
    kept_.append(row.numbers);
    by_line_ = by_line_ && fits_by_line(row.numbers);
    free_ = free_ && fits_free_layout(row.numbers);
    ++lines_;
  }

  [[nodiscard]] bool decided() const { return !free_ || (!by_line_ && faces_left_ < faces_); }
  /// Whether a line is a vertex. Where neither way fits, that gives the better message.
  [[nodiscard]] bool vertex_per_line(bool at_end) const {
    const bool free_fits = free_ && (!at_end || (faces_left_ == 0 && corners_left_ == 0));
    return !free_fits || (by_line_ && lines_ >= vertices_ + faces_);
  }

  template <class Visit>
  void replay(Visit visit) const {
    GrowingArray<double> numbers(budget_, "a long line");
    for (SpillCursor<double> kept(kept_, budget_); !kept.done(); numbers.clear()) {
      const auto line = static_cast<uint64_t>(kept.next());
      for (auto left = static_cast<size_t>(kept.next()); left > 0; --left)
        numbers.push(kept.next());
      visit(numbers.span(), Place::line(line));
    }
  }

 private:
  [[nodiscard]] bool fits_by_line(Numbers numbers) const {
    if (lines_ < vertices_) return numbers.size() >= 3;
    if (lines_ >= vertices_ + faces_) return numbers.size() < 4;
    return as_count(numbers[0]).value_or(UINT64_MAX) < numbers.size();
  }

  bool fits_free_layout(Numbers numbers) {
    const size_t coordinates = take_numbers(numbers, vertex_numbers_left_).size();
    vertex_numbers_left_ -= coordinates;
    if (numbers.empty()) return true;
    // Unless all vertices are on this line, one that has lost a number is taking it from a face.
    if (coordinates > 0 && (lines_ > 0 || vertices_ < points_)) return false;
    if (corners_left_ == 0) {
      if (faces_left_ == 0) return numbers.size() < 4;
      --faces_left_;
      corners_left_ = as_count(take_numbers(numbers, 1)[0]).value_or(0);
      if (corners_left_ < 3) return false;
    }
    const Numbers corners = take_numbers(numbers, corners_left_);
    corners_left_ -= corners.size();
    return std::ranges::all_of(
        corners, [&](double index) { return as_count(index).value_or(UINT64_MAX) <= points_; });
  }

  Budget& budget_;
  Spill<double> kept_;  // Of each line: its number, its length and its numbers.
  uint64_t vertices_;
  uint64_t faces_;
  uint64_t points_;
  uint64_t lines_ = 0;
  bool by_line_ = true;
  bool free_ = true;
  uint64_t vertex_numbers_left_;
  uint64_t faces_left_;
  uint64_t corners_left_ = 0;
};

class OffReader {
 public:
  OffReader(ByteSource& source, MeshSink& sink)
      : source_(source), sink_(sink), begun_(source.budget(), "a face") {}

  void read() {
    const std::string_view head = source_.peek(ByteSource::kMostPeek);
    std::string_view text = head;
    uint64_t line = 1 + skip_comments(text);
    keyword_ = parse_keyword(text);
    text.remove_prefix(keyword_.length);

    std::string_view after = text;
    if (spells(take_word(after), "binary")) {
      take_line(after);
      source_.skip(head.size() - after.size());
      return read_binary();
    }
    if (keyword_.states_dimension) {
      line += skip_comments(text);
      check_dimension(parse_number(take_word(text)).value_or(0), Place::line(line));
    }
    line += skip_comments(text);
    read_counts(text, line, head.size());

    const TextEnd end = scan_rows(source_, {}, line, [this](const Row& row) { read_row(row); });
    if (undecided_) decide_layout(true);
    if (corners_ > 0) refuse_face(static_cast<double>(corners_), begun_.size(), face_place_);
    check_complete(Place::line(end.line));
  }

 private:
  /// How the text's lines divide into vertices. Until a line has another `width`, both ways agree.
  enum class Lines : uint8_t { kAllOfWidth, kVertexEach, kFree };

  [[nodiscard]] size_t width() const { return (keyword_.homogeneous ? 4 : 3) + keyword_.extras; }

  /// How many numbers begin the first line of `text`.
  static size_t numbers_on_line(std::string_view text) {
    std::string_view line = take_line(text);
    line = line.substr(0, line.find('#'));
    size_t count = 0;
    while (parse_number(take_word(line))) ++count;
    return count;
  }

  /// Consumes the source up to the first vertex, and leaves `line` there. `text` is the end of the
  /// `peeked` bytes.
  void read_counts(std::string_view text, uint64_t& line, size_t peeked) {
    const Place place = Place::line(line);
    const auto take_count = [&] {
      if (numbers_on_line(text) == 0) return -1.0;
      std::string_view rest = text.substr(0, text.find('#'));
      const std::string_view word = take_word(rest);
      text.remove_prefix(rest.data() - text.data());
      return parse_number(word).value_or(-1);
    };
    const double vertices = take_count();
    if (keyword_.length > 0) line += skip_comments(text);
    const double faces = take_count();

    // The count of edges may be missing, so on a later line it must stand alone.
    std::string_view later = text;
    const uint64_t lines_between = skip_comments(later);
    if (numbers_on_line(later) == 1) {
      text = later;
      line += lines_between;
    }
    take_count();
    if (numbers_on_line(text) < 3) {
      take_line(text);
      ++line;
    }
    source_.skip(peeked - text.size());
    set_counts(vertices, faces, 2, place);
  }

  void check_dimension(double dimension, Place place) const {
    if (dimension != 3) source_.fail(place, "the dimension is not 3; export the mesh in 3D");
  }

  void set_counts(double vertices, double faces, double bytes_per_value, Place place) {
    if (!as_count(vertices) || !as_count(faces)) {
      source_.fail(place,
                   keyword_.length > 0
                       ? "the counts of vertices and faces should be here; correct the header"
                       : "it has numbers but no header of a known format; if it is a "
                         "point cloud, mesh it first");
    }
    vertices_ = static_cast<uint64_t>(vertices);
    faces_ = static_cast<uint64_t>(faces);
    sink_.announce(vertices_, (3 * vertices + faces) * bytes_per_value - 1,
                   fmt::format("{} vertices and {} faces", vertices_, faces_), place);
    sink_.expect_points(vertices_);
  }

  void check_complete(Place end) const {
    if (sink_.points() < vertices_) {
      sink_.refuse_early_end(end, sink_.points(), vertices_, "vertices");
    }
    if (faces_read_ < faces_) sink_.refuse_early_end(end, faces_read_, faces_, "faces");
  }

  void add_vertex(std::span<const double> numbers, Place place) {
    Point point = sink_.point_from(numbers, place);
    if (keyword_.homogeneous && numbers.size() > 3) {
      for (double& coordinate : point) coordinate /= numbers[3];
    }
    sink_.add_point(point, place);
  }

  void read_row(const Row& row) {
    if (lines_ == Lines::kAllOfWidth && !undecided_ && sink_.points() < vertices_ &&
        row.numbers.size() != width()) {
      undecided_.emplace(sink_.scratch(), vertices_ - sink_.points(), width(), faces_, vertices_);
    }
    if (!undecided_) return read_line(row.numbers, Place::line(row.line));
    undecided_->add(row);
    if (undecided_->decided()) decide_layout(false);
  }

  void decide_layout(bool at_end) {
    const UndecidedLines& kept = undecided_.value();
    lines_ = kept.vertex_per_line(at_end) ? Lines::kVertexEach : Lines::kFree;
    kept.replay([this](Numbers numbers, Place place) { read_line(numbers, place); });
    undecided_.reset();
  }

  void read_line(Numbers numbers, Place place) {
    if (sink_.points() < vertices_ && lines_ != Lines::kFree) return add_vertex(numbers, place);
    while (sink_.points() < vertices_) {
      if (!gather(numbers, width())) return;
      add_vertex(begun_.span(), place);
      begun_.clear();
    }
    if (!numbers.empty()) read_face_line(numbers, place);
  }

  /// Moves numbers to `begun_`, and returns whether that has `size` now.
  bool gather(Numbers& numbers, size_t size) {
    for (const double number : take_numbers(numbers, size - begun_.size())) begun_.push(number);
    return begun_.size() == size;
  }

  /// A face's corners may be on several lines. The rest of the last one is its colour.
  void read_face_line(Numbers numbers, Place place) {
    if (corners_ == 0) {
      if (faces_read_ == faces_) {
        if (numbers.size() < 4) return;  // Some writers list the edges.
        source_.fail(place, fmt::format("there is more than the {} vertices and {} faces that the "
                                        "header claims; correct its counts",
                                        vertices_, faces_));
      }
      const std::optional<uint64_t> size = as_count(numbers[0]);
      if (!size) refuse_face(numbers[0], numbers.size() - 1, place);
      numbers = numbers.subspan(1);
      if (*size <= numbers.size()) return add_face(numbers.first(*size), place);
      sink_.check_face_size(*size, place);
      corners_ = *size;
      face_place_ = place;
    }
    if (!gather(numbers, corners_)) return;
    add_face(begun_.span(), face_place_);
    begun_.clear();
    corners_ = 0;
  }

  void add_face(Numbers corners, Place place) {
    sink_.add_face(corners.size(), place,
                   [&](size_t i) { return sink_.index_from(corners[i], place); });
    ++faces_read_;
  }

  [[noreturn]] void refuse_face(double claimed, size_t found, Place place) const {
    source_.fail(place, fmt::format("a face claims {} corners and has {} numbers after that; the "
                                    "file is cut short, or the header's counts are wrong",
                                    claimed, found));
  }

  template <class T>
  T next() {
    const std::string_view bytes = source_.peek(sizeof(T));
    if (bytes.size() < sizeof(T)) {
      check_complete(here());
      source_.fail(here(), "the header is cut short; copy or export the file again");
    }
    source_.skip(sizeof(T));
    return load<T>(bytes.data(), std::endian::big);
  }

  [[nodiscard]] Place here() const { return Place::byte(source_.offset()); }

  void read_binary() {
    const Place header = here();
    if (keyword_.states_dimension) check_dimension(next<int32_t>(), header);
    const double vertices = next<int32_t>();
    const double faces = next<int32_t>();
    next<int32_t>();  // The count of edges.
    set_counts(vertices, faces, 4, header);

    std::vector<double> numbers(width());
    while (sink_.points() < vertices_) {
      const Place place = here();
      for (double& number : numbers) number = next<float>();
      add_vertex(numbers, place);
    }
    for (; faces_read_ < faces_; ++faces_read_) {
      const Place place = here();
      sink_.add_face(next<uint32_t>(), place, [&](size_t /*i*/) { return next<int32_t>(); });
      for (auto colours = next<uint32_t>(); colours > 0; --colours) next<float>();
    }
    sink_.skip_surplus(source_, 5 * sizeof(int32_t));
  }

  ByteSource& source_;
  MeshSink& sink_;
  OffKeyword keyword_;
  uint64_t vertices_ = 0;
  uint64_t faces_ = 0;
  uint64_t faces_read_ = 0;

  Lines lines_ = Lines::kAllOfWidth;
  std::optional<UndecidedLines> undecided_;
  GrowingArray<double> begun_;  // The numbers of a vertex or a face that a line's end has cut.
  uint64_t corners_ = 0;        // Of such a face.
  Place face_place_;
};

}  // namespace

bool has_off_keyword(std::string_view word) { return parse_keyword(word).length > 0; }

void read_off(ByteSource& source, MeshSink& sink) { OffReader(source, sink).read(); }

}  // namespace isofront::io
