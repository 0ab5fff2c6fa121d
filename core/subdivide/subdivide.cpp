// The output is written from first byte to last: each record is worked out from its place.
#include "core/subdivide/subdivide.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "core/subdivide/lattice.h"
#include "io/external/lookup.h"
#include "io/mesh/mesh_encoder.h"
#include "io/system/pipeline.h"
#include "io/system/staging.h"

namespace isofront {
namespace {

/// Scratch at its peak, for each vertex of the input: the mesh (48), its parents (72), and their
/// positions (360) with a round of lookups in them (380).
constexpr uint64_t kScratchPerVertex = 860;
constexpr size_t kPieceRecords = 8192;

/// Appends to a file, and keeps the disk busy meanwhile.
class Appender {
 public:
  explicit Appender(const io::File& file) : file_(file) {}

  void append(std::span<const char> bytes) {
    file_.write_at(size_, std::as_bytes(bytes));
    size_ += bytes.size();
    if (size_ - flushed_ < 16 * io::kMiB) return;
    file_.write_behind(flushed_, size_ - flushed_);
    flushed_ = size_;
  }

 private:
  const io::File& file_;
  uint64_t size_ = 0;
  uint64_t flushed_ = 0;
};

/// Consecutive records of the output, on their way through the pipeline.
template <class Parent, class Record>
struct Piece {
  static constexpr size_t kBytes =
      kPieceRecords *
      (sizeof(Child) + sizeof(Parent) + sizeof(Record) + io::MeshEncoder::kMostRecordBytes);

  explicit Piece(io::Budget& budget)
      : children(budget, kPieceRecords, "output"),
        parents(budget, kPieceRecords, "output"),
        records(budget, kPieceRecords, "output"),
        text(budget, kPieceRecords * io::MeshEncoder::kMostRecordBytes, "output") {}

  uint64_t first = 0;
  size_t count = 0;
  io::Array<Child> children;
  io::Array<Parent> parents;
  io::Array<Record> records;
  io::Array<char> text;
  std::span<const char> encoded;
};

class MeshWriter {
 public:
  MeshWriter(const io::File& file, const io::MeshEncoder& encoder, Workspace& work)
      : out_(file), encoder_(encoder), work_(work) {}

  void write_start(const MeshCounts& counts, const io::Spill<Point>& points) {
    out_.append(encoder_.header(counts.vertices, counts.triangles));
    const io::Array<char> text(
        work_.budget(),
        io::Spill<Point>::kRunBytes / sizeof(Point) * io::MeshEncoder::kMostRecordBytes, "output");
    points.for_each_run([&](std::span<const Point> run) {
      out_.append({text.data(), encoder_.encode(run, text.data())});
    });
  }

  /// Writes `make(child, parent)` for the child at each of `count` places.
  template <class Parent, class ChildAt, class Make>
  void write_children(uint64_t count, const io::Spill<Parent>& table, ChildAt child_at, Make make) {
    using Slot = Piece<Parent, decltype(make(Child{}, Parent{}))>;
    io::Lookup<Parent> lookup(table, work_.scratch(), work_.working_set(0.4));
    std::vector<Slot> pieces;
    const size_t slots = io::pipeline_slots(work_.budget().total() / 4, Slot::kBytes);
    while (pieces.size() < slots) pieces.emplace_back(work_.budget());

    const auto find_parents = [&](Slot& piece) {
      for (size_t i = 0; i < piece.count; ++i) piece.children[i] = child_at(piece.first + i);
      for (size_t i = 0; i < piece.count; ++i)
        piece.parents[i] = lookup.next(piece.children[i].parent);
    };
    uint64_t next = 0;
    uint64_t round_end = 0;
    const auto fill = [&](size_t slot) {
      if (next == count) return false;
      if (next == round_end) {
        // A round of lookups reads the whole table at worst, so it takes as many records as the
        // table has.
        round_end = std::min(count, next + io::round_up(table.size(), kPieceRecords));
        lookup.prepare([&](auto ask) {
          for (uint64_t place = next; place < round_end; ++place) ask(child_at(place).parent);
        });
      }
      Slot& piece = pieces[slot];
      piece.count = std::min<uint64_t>(kPieceRecords, count - next);
      piece.first = std::exchange(next, next + piece.count);
      if (!lookup.resident()) find_parents(piece);
      work_.advance(piece.count);
      return true;
    };
    const auto process = [&](size_t slot) {
      Slot& piece = pieces[slot];
      if (lookup.resident()) find_parents(piece);
      for (size_t i = 0; i < piece.count; ++i) {
        piece.records[i] = make(piece.children[i], piece.parents[i]);
      }
      char* text = piece.text.data();
      piece.encoded = {text, encoder_.encode(piece.records.span().first(piece.count), text)};
    };
    io::run_pipeline(slots,
                     {fill, process, [&](size_t slot) { out_.append(pieces[slot].encoded); }});
  }

 private:
  Appender out_;
  const io::MeshEncoder& encoder_;
  Workspace& work_;
};

/// In doubles, which cannot overflow and are exact near the limit.
void check_vertex_limit(const io::Path& path, double vertices, double edges, double faces,
                        double split) {
  const double total = vertices + edges * (split - 1) + faces * (split - 1) * (split - 2) / 2;
  if (total <= kMostVertices) return;
  throw Error(
      fmt::format("{} split {} times would have {:.0f} vertices, past the limit of {}; "
                  "use a smaller --split",
                  path.string(), split, total, kMostVertices));
}

}  // namespace

MeshCounts subdivide(const io::Path& mesh, const io::Path& output, unsigned split, bool shuffle,
                     Workspace& work) {
  if (split == 0) throw UsageError("--split takes a number of parts, 1 or more");
  const io::MeshEncoder encoder(output);
  io::StagedFile staged(output);

  work.begin_stage("read");
  const SpilledMesh original = ingest_mesh(mesh, {}, work, kScratchPerVertex);
  const Parents parents = number_edges(original.triangles, work);
  const uint64_t vertices = original.points.size();
  check_vertex_limit(mesh, static_cast<double>(vertices), static_cast<double>(parents.edges.size()),
                     static_cast<double>(parents.faces.size()), split);
  const Lattice lattice(vertices, parents.edges.size(), parents.faces.size(), split, shuffle);
  const MeshCounts counts{vertices + lattice.new_vertices(), lattice.triangles()};
  io::require_disk(io::directory_of(output),
                   encoder.expected_bytes(counts.vertices, counts.triangles), output.string());

  work.begin_stage("subdivide", lattice.new_vertices() + lattice.triangles());
  work.execute([&] {
    MeshWriter writer(staged.file(), encoder, work);
    writer.write_start(counts, original.points);
    if (lattice.new_vertices() > 0) {
      writer.write_children(
          lattice.new_vertices(), locate_parents(parents, original.points, work),
          [&](uint64_t place) { return lattice.vertex_at(place); },
          [&](Child child, const ParentPoints& parent) { return lattice.position(child, parent); });
    }
    writer.write_children(
        lattice.triangles(), parents.faces,
        [&](uint64_t place) { return lattice.triangle_at(place); },
        [&](Child child, const ParentFace& parent) { return lattice.corners(child, parent); });
  });
  staged.commit();
  return counts;
}

MeshCounts subdivide(const io::Path& mesh, const io::Path& output, unsigned split, bool shuffle,
                     const Resources& resources) {
  Workspace work(resources, io::directory_of(output));
  return subdivide(mesh, output, split, shuffle, work);
}

}  // namespace isofront
