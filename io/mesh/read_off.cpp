// Geomview's OFF (Geomview manual, "OFF Files"), as text or binary.
#include <fmt/core.h>

#include <vector>

#include "io/bytes/scalar.h"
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

class OffReader {
 public:
  OffReader(ByteSource& source, MeshSink& sink) : source_(source), sink_(sink) {}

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
    std::string_view counts = take_line(text);
    source_.skip(head.size() - text.size());
    counts = counts.substr(0, counts.find('#'));
    const double vertices = parse_number(take_word(counts)).value_or(-1);
    set_counts(vertices, parse_number(take_word(counts)).value_or(-1), 2, Place::line(line));

    const TextEnd end = scan_rows(source_, {}, line + 1, [this](const Row& row) { read_row(row); });
    check_complete(Place::line(end.line));
  }

 private:
  [[nodiscard]] size_t coordinates() const { return keyword_.homogeneous ? 4 : 3; }

  void check_dimension(double dimension, Place place) const {
    if (dimension != 3) source_.fail(place, "the dimension is not 3; export the mesh in 3D");
  }

  void set_counts(double vertices, double faces, double bytes_per_value, Place place) {
    if (!as_count(vertices) || !as_count(faces)) {
      source_.fail(place,
                   keyword_.length > 0
                       ? "the counts of vertices and faces should be here; correct the header"
                       : "it has numbers but no PLY, OBJ, OFF or STL header; if it is a "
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
    const Place place = Place::line(row.line);
    if (sink_.points() < vertices_) return add_vertex(row.numbers, place);
    if (faces_read_ == faces_) {
      if (row.numbers.size() < 4) return;  // Some writers list the edges.
      source_.fail(place, fmt::format("there is more than the {} vertices and {} faces that the "
                                      "header claims; correct its counts",
                                      vertices_, faces_));
    }
    const std::optional<uint64_t> size = as_count(row.numbers[0]);
    if (!size || *size >= row.numbers.size()) {
      source_.fail(place, fmt::format("a face claims {} corners and has {} numbers after that; the "
                                      "file is cut short, or the header's counts are wrong",
                                      row.numbers[0], row.numbers.size() - 1));
    }
    sink_.add_face(*size, place,
                   [&](size_t i) { return sink_.index_from(row.numbers[i + 1], place); });
    ++faces_read_;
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

    std::vector<double> numbers(coordinates() + keyword_.extras);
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
};

}  // namespace

bool has_off_keyword(std::string_view word) { return parse_keyword(word).length > 0; }

void read_off(ByteSource& source, MeshSink& sink) { OffReader(source, sink).read(); }

}  // namespace isofront::io
