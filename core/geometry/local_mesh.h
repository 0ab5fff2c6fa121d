// The intrinsic mesh of one piece: every face with a corner among the piece's own vertices.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "io/blocks/block.h"

namespace isofront {

using io::Indices;

/// Edges and faces over local vertex numbers, known by lengths alone.
///
/// An edge runs from the end with the lower store id to the other. A face with corners p < q < r
/// has the sides (p, q), (q, r) and (p, r), so the signs of its loop are always +, +, − and its
/// winding plays no part. An edge may have any number of faces, and two edges the same ends.
struct LocalMesh {
  Indices from;
  Indices to;
  std::span<const float> length;
  std::array<Indices, 3> sides;

  [[nodiscard]] size_t edges() const { return length.size(); }
  [[nodiscard]] size_t faces() const { return sides[0].size(); }
  /// p, q and r. Side i joins corners i and i + 1.
  [[nodiscard]] std::array<uint32_t, 3> corners(size_t face) const {
    return {from[sides[0][face]], to[sides[0][face]], to[sides[1][face]]};
  }

  static LocalMesh read(io::BlockReader& reader);
  /// Throws `Malformed` unless every index is in range and every length positive.
  void check(size_t vertices) const;
};

/// The arrays of a `LocalMesh` while it is being built.
struct LocalMeshData {
  std::vector<uint32_t> from;
  std::vector<uint32_t> to;
  std::vector<float> length;
  std::array<std::vector<uint32_t>, 3> sides;

  [[nodiscard]] LocalMesh view() const {
    return {from, to, length, {sides[0], sides[1], sides[2]}};
  }
  void write(io::BlockBuilder& builder) const;
};

/// For each of so many `vertices`, whether an edge ends there.
std::vector<uint8_t> used_vertices(const LocalMesh& mesh, size_t vertices);

/// How many of the piece's faces each edge has.
std::vector<uint32_t> faces_per_edge(const LocalMesh& mesh);

}  // namespace isofront
