// mesh.blocks: the vertices and triangles as read, patch by patch. See docs/format.md.
#pragma once

#include <functional>

#include "core/ingest/ingest.h"
#include "core/store/partition.h"
#include "core/store/spatial_split.h"
#include "io/block_file.h"
#include "io/paged_blocks.h"

namespace isofront {

using PatchTriangle = std::array<uint16_t, 3>;
using StoreTriangle = std::array<StoreId, 3>;

/// The place in the mesh file of each vertex of a piece.
struct FileIds {
  /// For a vertex that preprocessing added.
  static constexpr FileId kHidden{UINT32_MAX};

  std::span<const FileId> ids;

  static FileIds read(io::BlockReader& reader) { return {reader.next<FileId>()}; }
  void check(size_t count, uint64_t vertices) const;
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
  };

  AsReadWriter(io::BlockWriter writer, bool compress, const io::Scratch& scratch)
      : writer_(std::move(writer)), compress_(compress), crossing_(scratch) {}

  /// Thread-safe.
  [[nodiscard]] Patch pack(std::span<const PlacedVertex> vertices,
                           std::span<const PatchTriangle> triangles) const;
  void add(const Patch& patch);
  /// A triangle with corners in several patches.
  void add_crossing(const StoreTriangle& triangle) { crossing_.push(triangle); }
  io::File finish(uint64_t vertices, uint64_t triangles, const io::Spill<Alias>& aliases) &&;

 private:
  io::BlockWriter writer_;
  bool compress_;
  io::Spill<StoreTriangle> crossing_;
  AsReadSummary summary_;
};

class AsReadFile {
 public:
  explicit AsReadFile(io::File file);

  [[nodiscard]] const io::BlockFile& file() const { return file_; }
  [[nodiscard]] const AsReadSummary& summary() const { return summary_; }

  /// The ids of the patches that hold the file's vertices. `size_of(patch)` is how many each has.
  [[nodiscard]] io::PagedBlocks<FileIds> file_ids(io::Pager& pager,
                                                  std::function<size_t(size_t)> size_of) const;
  /// Calls `visit` on consecutive runs of the aliases, which are sorted by their originals.
  void for_each_alias_run(const std::function<void(std::span<const Alias>)>& visit) const;

 private:
  io::BlockFile file_;
  AsReadSummary summary_;
};

}  // namespace isofront
