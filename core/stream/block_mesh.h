// A block's mesh over its slots. The stream does not repeat the store's mesh, but says how to
// renumber it.
#pragma once

#include "core/geometry/local_mesh.h"
#include "core/kernels/stencil.h"
#include "core/store/as_read_file.h"

namespace isofront {

struct BlockInfo {
  uint32_t owned = 0;
  uint32_t halo = 0;
  /// The inner edges have an own end, and come first. The rest are imported, in that order.
  uint32_t inner_edges = 0;
  uint32_t edges = 0;
  uint32_t faces = 0;
  uint32_t first_level = 0;
  /// The vertices of level 0 and then those of level 1 come first.
  uint32_t sources = 0;
  uint32_t beside_sources = 0;
  uint32_t fan_rows = 0;
  uint32_t patch = 0;
  float mean_length = 0;

  [[nodiscard]] size_t own_slots() const { return io::round_up(owned, kTile); }
  [[nodiscard]] size_t slots() const { return own_slots() + io::round_up(size_t{halo} + 1, kTile); }
};

/// The own vertices of a block that lie in one level.
struct LevelRun {
  uint32_t level = 0;
  uint32_t size = 0;
};

/// How a block comes from its patch. Inner edges and faces keep the patch's order.
struct BlockLayout {
  Indices slots;           ///< By vertex of the patch; the last slot for one that is left out.
  Indices outer_edges;     ///< The patch's edges that are not inner, in rising order.
  Indices rim_edges;       ///< Those of them that the block imports, in its order.
  Indices outer_faces;     ///< The patch's faces that are left out, in rising order.
  Indices vertex_exports;  ///< Slots.
  Indices edge_exports;
  std::span<const LevelRun> levels;
  /// Only a temporary stream has these: the slots on the rim of a `Ball`, and a cost by slot.
  Indices ball_rim;
  std::span<const float> cost;

  static BlockLayout read(io::BlockReader& reader);
  /// Throws `Malformed` unless it fits the block, and a patch of these sizes.
  void check(const BlockInfo& info, size_t vertices, size_t edges, size_t faces) const;
};

struct BlockMesh {
  LocalMesh mesh;   ///< With a cost, its lengths are the edges' costs.
  Indices exports;  ///< Edges.
  Indices vertex_exports;
  std::span<const float> cost;  ///< By slot, or empty.

  static io::Buffer build(const LocalMesh& patch, const BlockLayout& layout, const BlockInfo& info);
  /// A bound on the result of `build`, for so many `exports` of both kinds.
  static size_t most_bytes(const BlockInfo& info, size_t exports, bool has_cost);
  static BlockMesh read(std::span<const std::byte> page);

  /// The `cotan_weights` of the true lengths.
  [[nodiscard]] std::vector<float> weights() const;
};

/// A block's own vertices, level by level.
struct BlockIds {
  std::span<const FileId> ids;
  std::span<const LevelRun> levels;

  /// `of_patch` is empty for a patch of Steiner vertices.
  static io::Buffer build(std::span<const FileId> of_patch, const BlockLayout& layout,
                          const BlockInfo& info);
  static size_t most_bytes(const BlockInfo& info, uint64_t stream_levels);
  static BlockIds read(std::span<const std::byte> page);
};

}  // namespace isofront
