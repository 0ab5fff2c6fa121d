// STL (3D Systems, "StereoLithography Interface Specification"), as text or binary.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/bytes/scalar.h"
#include "io/memory/growing_array.h"
#include "io/mesh/point_hash.h"
#include "io/mesh/read_mesh.h"
#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr size_t kCountOffset = 80;
constexpr size_t kHeaderBytes = kCountOffset + sizeof(uint32_t);
constexpr size_t kNormalBytes = 3 * sizeof(float);
constexpr size_t kFacetBytes = 50;

/// Adds a position to the sink unless it was seen lately. A file repeats each about six times,
/// mostly close together, so this spares the exact merge most of its work.
class RecentPoints {
 public:
  RecentPoints(const ByteSource& source, MeshSink& sink)
      : sink_(sink), entries_(source.budget(), entry_count(source, sink), "recent positions") {
    std::ranges::fill(entries_, Entry{});
    sink.mark_repeated_points();
  }

  int64_t index_of(const Point& point, Place place) {
    Entry& entry = entries_[uint64_t{hash_point(point)} * entries_.size() >> 32];
    if (entry.index < 0 || entry.point != point) {
      entry = {point, static_cast<int64_t>(sink_.points())};
      sink_.add_point(point, place);
    }
    return entry.index;
  }

 private:
  struct Entry {
    Point point{};
    int64_t index = -1;
  };

  static size_t entry_count(const ByteSource& source, const MeshSink& sink) {
    constexpr uint64_t kMostBytes = 16 * kMiB;  // Past the processor's cache, more is slower.
    const uint64_t useful = std::min(kMostBytes, source.remaining().value_or(kMostBytes));
    return std::min<uint64_t>(useful, sink.spare_bytes()) / sizeof(Entry) + 1;
  }

  MeshSink& sink_;
  Array<Entry> entries_;
};

enum : uint8_t { kStlVertex, kFacet, kEndLoop, kEndFacet, kSolid, kEndSolid, kEnd };

constexpr std::array kStlKeywords{
    Keyword{"vertex"},
    Keyword{"facet"},
    Keyword{"endloop"},
    Keyword{"endfacet"},
    Keyword{"solid", Keyword::kText},
    Keyword{"endsolid", Keyword::kText},
    Keyword{"end"},  // As in "end loop" and "end solid".
    Keyword{"normal"},
    Keyword{"outer"},
    Keyword{"loop"},
    Keyword{"color", Keyword::kNothing},
};

class AsciiStlReader {
 public:
  AsciiStlReader(ByteSource& source, MeshSink& sink)
      : source_(source), sink_(sink), recent_(source, sink), corners_(source.budget(), "a facet") {}

  void read() {
    const TextEnd end = scan_rows(source_, {.keywords = kStlKeywords, .rows_share_lines = true}, 1,
                                  [this](const Row& row) { read_row(row); });
    if (in_solid_) {
      source_.fail(Place::line(end.line),
                   "the file ends without \"endsolid\", so it seems cut short; copy it again, or "
                   "add that line if it is whole");
    }
  }

 private:
  void read_row(const Row& row) {
    const Place place = Place::line(row.line);
    const bool after_end = std::exchange(last_keyword_, row.keyword) == kEnd;
    switch (row.keyword) {
      case kStlVertex:
        in_solid_ = true;
        corners_.push(recent_.index_of(sink_.point_from(row.numbers, place), place));
        return sink_.check_face_size(corners_.size(), place);
      case kSolid:
        in_solid_ = !after_end;
        return end_facet(place);
      case kFacet:
        in_solid_ = true;
        return end_facet(place);
      case kEndLoop:
      case kEndFacet:
        return end_facet(place);
      case kEndSolid:
        in_solid_ = false;
        return end_facet(place);
      case Row::kUnknown:
        return read_unknown(row.unknown_word, place);
      default:
        return;
    }
  }

  /// Writers glue names to keywords, and pad after the end.
  void read_unknown(std::string_view word, Place place) {
    if (spells(word.substr(0, 8), "endsolid")) {
      in_solid_ = false;
      end_facet(place);
    } else if (in_solid_) {
      source_.fail(place,
                   fmt::format("{} is not an STL keyword; correct it or export the mesh again",
                               quote(word)));
    }
  }

  void end_facet(Place place) {
    if (corners_.empty()) return;
    if (corners_.size() < 3) {
      source_.fail(place, fmt::format("a facet needs 3 vertices and has {}; export the mesh again",
                                      corners_.size()));
    }
    sink_.add_face(corners_.size(), place, [this](size_t i) { return corners_[i]; });
    corners_.clear();
  }

  ByteSource& source_;
  MeshSink& sink_;
  RecentPoints recent_;
  GrowingArray<int64_t> corners_;
  bool in_solid_ = false;
  uint8_t last_keyword_ = kSolid;
};

}  // namespace

void read_ascii_stl(ByteSource& source, MeshSink& sink) { AsciiStlReader(source, sink).read(); }

bool has_binary_stl_size(ByteSource& source) {
  const std::string_view head = source.peek(kHeaderBytes);
  return head.size() >= kHeaderBytes &&
         source.remaining() == kHeaderBytes + kFacetBytes * load<uint32_t>(&head[kCountOffset]);
}

void read_binary_stl(ByteSource& source, MeshSink& sink) {
  const std::string_view head = source.peek(kHeaderBytes);
  if (head.size() < kHeaderBytes) {
    source.fail(fmt::format("it is not {}, or is cut short; copy or export it again",
                            input_format_names()));
  }
  const uint64_t count = load<uint32_t>(&head[kCountOffset]);
  source.skip(kHeaderBytes);
  // A closed surface has half as many vertices as triangles.
  sink.announce(
      count / 2, static_cast<double>(count * kFacetBytes),
      fmt::format("{} triangles (if this is binary STL; it is no other known format)", count),
      Place::byte(kCountOffset));

  RecentPoints recent(source, sink);
  // Writers that cannot seek leave the count at 0.
  for (uint64_t read = 0; count == 0 ? !source.peek(1).empty() : read < count; ++read) {
    const std::string_view facet = source.peek(kFacetBytes);
    const Place place = Place::byte(source.offset());
    if (facet.size() < kFacetBytes) {
      if (count == 0) source.fail(place, "the file ends inside a triangle; copy it again");
      sink.refuse_early_end(place, read, count, "triangles");
    }
    sink.add_face(3, place, [&](size_t corner) {
      const char* at = &facet[kNormalBytes + corner * 3 * sizeof(float)];
      return recent.index_of({load<float>(at), load<float>(at + 4), load<float>(at + 8)}, place);
    });
    source.skip(kFacetBytes);
  }
  sink.skip_surplus(source, kFacetBytes);
}

}  // namespace isofront::io
