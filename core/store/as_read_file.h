// mesh.blocks: the vertices and triangles as read, patch by patch. See docs/format.md.
#pragma once

#include <functional>

#include "core/geometry/vectors.h"
#include "core/ingest/ingest.h"
#include "core/store/crossings.h"
#include "core/store/spatial_split.h"
#include "io/blocks/block_file.h"
#include "io/blocks/paged_blocks.h"

namespace isofront {

using PatchTriangle = std::array<uint16_t, 3>;

/// The place in the mesh file of each vertex of a piece.
struct FileIds {
  /// For a vertex that preprocessing added.
  static constexpr FileId kSteiner{UINT32_MAX};
  /// For a vertex on the rim of a `Ball`, in a temporary level stream.
  static constexpr FileId kRim{UINT32_MAX - 1};

  std::span<const FileId> ids;

  static FileIds read(io::BlockReader& reader) { return {reader.next<FileId>()}; }
  void check(size_t count, uint64_t vertices) const;
};

/// One coordinate of a patch's vertices. One of the two arrays is empty.
struct Coordinates {
  std::span<const float> floats;
  std::span<const double> doubles;

  double operator[](size_t v) const { return floats.empty() ? doubles[v] : floats[v]; }
};

/// A patch's own vertices, and the triangles that have no others.
struct PatchGeometry {
  std::array<Coordinates, 3> axes;
  std::array<std::span<const uint16_t>, 3> corners;

  [[nodiscard]] Point point(size_t v) const { return {axes[0][v], axes[1][v], axes[2][v]}; }
  [[nodiscard]] size_t triangles() const { return corners[0].size(); }

  static PatchGeometry read(io::BlockReader& reader);
  void check(size_t vertices) const;
};

struct AsReadSummary {
  uint64_t vertices = 0;
  uint64_t triangles = 0;
  uint64_t aliases = 0;
  uint64_t patches = 0;
  uint64_t crossing_blocks = 0;
  uint64_t alias_blocks = 0;
};

class AsReadWriter {
 public:
  struct Patch {
    io::PackedBlock ids;
    io::PackedBlock geometry;
    uint32_t vertices = 0;
    Box box;
  };

  AsReadWriter(io::BlockWriter writer, bool compress, const io::Scratch& scratch)
      : writer_(std::move(writer)), compress_(compress), crossing_(scratch) {}

  /// Thread-safe. The `box` is the least round the triangles.
  [[nodiscard]] Patch pack(std::span<const PlacedVertex> vertices,
                           std::span<const PatchTriangle> triangles, const Box& box) const;
  void add(const Patch& patch);
  /// A triangle with corners in several patches.
  void add_crossing(const StoreTriangle& triangle, const std::array<Point, 3>& points);
  io::File finish(uint64_t triangles, const io::Spill<Alias>& aliases,
                  const io::MeshMetadata& metadata, Workspace& work) &&;

 private:
  io::BlockWriter writer_;
  bool compress_;
  io::Spill<StoreTriangle> crossing_;
  Partition patches_;
  std::vector<Box> boxes_;
};

class AsReadFile {
 public:
  explicit AsReadFile(io::File file);

  [[nodiscard]] const io::BlockFile& file() const { return file_; }
  [[nodiscard]] const AsReadSummary& summary() const { return summary_; }
  [[nodiscard]] const io::MeshMetadata& metadata() const { return metadata_; }

  /// Whether it has `boxes` and `crossings`. Format 1 has neither, but has `for_each_crossing_run`.
  [[nodiscard]] bool is_indexed() const { return indexed_; }
  /// Round the triangles that each patch owns.
  [[nodiscard]] io::Array<Box> boxes(io::Budget& budget) const;
  [[nodiscard]] io::PagedBlocks<Crossings>::Selection crossings() const;
  void for_each_crossing_run(
      const std::function<void(std::span<const StoreTriangle>)>& visit) const;

  /// The ids of the patches that hold the file's vertices. `size_of(patch)` is how many each has.
  [[nodiscard]] io::PagedBlocks<FileIds> file_ids(io::Pager& pager,
                                                  std::function<size_t(size_t)> size_of) const;
  [[nodiscard]] io::PagedBlocks<PatchGeometry> geometry(
      io::Pager& pager, std::function<size_t(size_t)> size_of) const;
  /// Calls `visit` on consecutive runs of the aliases, which are sorted by their originals.
  void for_each_alias_run(const std::function<void(std::span<const Alias>)>& visit) const;

 private:
  io::BlockFile file_;
  AsReadSummary summary_;
  io::MeshMetadata metadata_;
  bool indexed_ = false;
};

}  // namespace isofront
