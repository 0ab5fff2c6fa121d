// Wavefront OBJ (Advanced Visualizer manual, appendix B1). Only "v" and "f" make the surface.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/mesh/read_mesh.h"
#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

enum : uint8_t { kVertex, kFace, kOldFace, kSurface };

constexpr Keyword ignored(std::string_view name) { return {name, Keyword::kNothing}; }

constexpr std::array kKeywords{
    Keyword{"v"}, Keyword{"f", Keyword::kIndices}, Keyword{"fo", Keyword::kIndices},
    Keyword{"surf", Keyword::kText},
    // clang-format off
    ignored("vn"), ignored("vt"), ignored("vp"), ignored("vc"), ignored("g"), ignored("o"),
    ignored("s"), ignored("l"), ignored("p"), ignored("usemtl"), ignored("mtllib"), ignored("mg"),
    ignored("usemap"), ignored("maplib"), ignored("cstype"), ignored("deg"), ignored("bmat"),
    ignored("step"), ignored("curv"), ignored("curv2"), ignored("parm"), ignored("trim"),
    ignored("hole"), ignored("scrv"), ignored("sp"), ignored("end"), ignored("con"),
    ignored("bevel"), ignored("c_interp"), ignored("d_interp"), ignored("lod"), ignored("ctech"),
    ignored("stech"), ignored("shadow_obj"), ignored("trace_obj"),
    // clang-format on
};

/// Whether dropping a line that begins with `word` might drop a vertex or a face.
bool may_hide_geometry(std::string_view word) {
  const char first = to_lower(word[0]);
  if ((first == 'v' || first == 'f') && !is_letter(word[1])) return true;
  return std::ranges::any_of(word, [](char c) { return c < ' ' || c > '~'; });
}

class ObjReader {
 public:
  ObjReader(ByteSource& source, MeshSink& sink) : source_(source), sink_(sink) {}

  void read() {
    sink_.number_from_one();
    const TextEnd end = scan_rows(source_, {.keywords = kKeywords, .backslash_joins = true}, 1,
                                  [this](const Row& row) { read_row(row); });
    if (!end.terminated && end.line == last_short_face_) {
      source_.fail(Place::line(end.line),
                   "the file ends inside a face, so it is cut short; copy or export it again");
    }
    if (skipped_ == 0) return;
    if (sink_.points() == 0) {
      source_.fail(fmt::format("it is not {}; convert it to one of those", input_format_names()));
    }
    sink_.warn(
        first_skipped_,
        fmt::format("ignored statements that are unknown or not polygons: {} in all, the first {}",
                    skipped_, first_skipped_word_));
  }

 private:
  void read_row(const Row& row) {
    const Place place = Place::line(row.line);
    if (row.keyword == kVertex) return sink_.add_point(row.numbers, place);
    if (row.keyword != kFace && row.keyword != kOldFace) return skip(row);
    if (row.numbers.size() < 3) last_short_face_ = row.line;
    sink_.add_face(row.numbers.size(), place, [&](size_t i) {
      const int64_t number = sink_.index_from(row.numbers[i], place);
      return number > 0 ? number - 1 : count_back(number, place);
    });
  }

  [[nodiscard]] int64_t count_back(int64_t number, Place place) const {
    const int64_t index = static_cast<int64_t>(sink_.points()) + number;
    if (number == 0) {
      source_.fail(place,
                   "the face index 0 is out of range; the indices look 0-based, and OBJ counts "
                   "from 1, so add 1");
    }
    if (index < 0) {
      source_.fail(place, fmt::format("the face index {} is out of range: only {} vertices come "
                                      "before it; correct it or export the mesh again",
                                      number, sink_.points()));
    }
    return index;
  }

  void skip(const Row& row) {
    const std::string_view word = row.keyword == kSurface ? "surf" : row.unknown_word;
    if (may_hide_geometry(word)) {
      source_.fail(Place::line(row.line),
                   fmt::format("{} is not an OBJ statement; the file is damaged, or is not {}",
                               quote(word), input_format_names()));
    }
    if (skipped_++ > 0) return;
    first_skipped_ = Place::line(row.line);
    first_skipped_word_ = quote(word);
  }

  ByteSource& source_;
  MeshSink& sink_;
  uint64_t last_short_face_ = 0;
  uint64_t skipped_ = 0;
  Place first_skipped_;
  std::string first_skipped_word_;
};

}  // namespace

void read_obj(ByteSource& source, MeshSink& sink) { ObjReader(source, sink).read(); }

}  // namespace isofront::io
