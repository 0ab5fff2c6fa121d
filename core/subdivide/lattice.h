// The numbering of a subdivided mesh, as arithmetic: any vertex or triangle follows from its index
// and its parent alone.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/subdivide/parents.h"
#include "core/subdivide/shuffle.h"

namespace isofront {

/// A child of an edge or a face of the original mesh.
struct Child {
  uint64_t parent;
  uint64_t index;  ///< Among its parent's.
};

/// A face cut N times holds the points (row, column) with 0 ≤ column ≤ row ≤ N. Its corners are
/// (0, 0), (N, 0) and (N, N). Before shuffling, new vertices go edge by edge and then face by face.
class Lattice {
 public:
  Lattice(uint64_t vertices, uint64_t edges, uint64_t faces, uint64_t split, bool shuffle)
      : vertices_(vertices),
        edges_(edges),
        faces_(faces),
        split_(split),
        per_edge_(split - 1),
        per_face_(per_edge_ * (split - 2) / 2) {
    if (!shuffle) return;
    vertex_order_ = Shuffle(new_vertices(), 1);
    triangle_order_ = Shuffle(triangles(), 2);
  }

  [[nodiscard]] uint64_t new_vertices() const { return edges_ * per_edge_ + faces_ * per_face_; }
  [[nodiscard]] uint64_t triangles() const { return faces_ * split_ * split_; }

  /// The new vertex at a place in the output. Its parent counts the edges, then the faces.
  [[nodiscard]] Child vertex_at(uint64_t place) const {
    const uint64_t vertex = vertex_order_.backward(place);
    if (vertex < edges_ * per_edge_) return {vertex / per_edge_, vertex % per_edge_};
    const uint64_t inner = vertex - edges_ * per_edge_;
    return {edges_ + inner / per_face_, inner % per_face_};
  }

  [[nodiscard]] Child triangle_at(uint64_t place) const {
    const uint64_t triangle = triangle_order_.backward(place);
    return {triangle / (split_ * split_), triangle % (split_ * split_)};
  }

  [[nodiscard]] Point position(Child vertex, const ParentPoints& parent) const {
    uint64_t row = vertex.index + 1;  // An edge is laid out like a face's first side.
    uint64_t column = 0;
    if (vertex.parent >= edges_) {
      const uint64_t rows_above = (root(8 * vertex.index + 1) - 1) / 2;
      row = rows_above + 2;
      column = vertex.index - rows_above * (rows_above + 1) / 2 + 1;
    }
    const auto& [a, b, c] = parent;
    const double to_b = static_cast<double>(row - column) / static_cast<double>(split_);
    const double to_c = static_cast<double>(column) / static_cast<double>(split_);
    // Offsets from a corner, so that a mesh far from the origin is rounded only once.
    Point point;
    for (size_t i = 0; i < 3; ++i) point[i] = a[i] + (to_b * (b[i] - a[i]) + to_c * (c[i] - a[i]));
    return point;
  }

  /// Wound like its parent.
  [[nodiscard]] Triangle corners(Child triangle, const ParentFace& parent) const {
    const uint64_t row = root(triangle.index);  // Row r has 2r + 1 triangles.
    const uint64_t along = triangle.index - row * row;
    const uint64_t column = along / 2;
    const uint64_t inverted = along % 2;
    const auto id = [&](uint64_t r, uint64_t c) { return id_of(triangle.parent, parent, r, c); };
    return {id(row, column), id(row + 1, column + inverted), id(row + 1 - inverted, column + 1)};
  }

 private:
  /// The whole part of the square root; exact below 2^52.
  static uint64_t root(uint64_t n) {
    return static_cast<uint64_t>(std::sqrt(static_cast<double>(n)));
  }

  [[nodiscard]] FileId id_of_new(uint64_t vertex) const {
    return static_cast<FileId>(vertices_ + vertex_order_.forward(vertex));
  }

  [[nodiscard]] FileId id_on_side(const ParentFace& face, size_t side, uint64_t steps) const {
    const FileId from = face.corners[side];
    const FileId to = face.corners[(side + 1) % 3];
    if (steps == 0) return from;
    if (steps == split_) return to;
    return id_of_new(face.edges[side] * per_edge_ + (from < to ? steps : split_ - steps) - 1);
  }

  [[nodiscard]] FileId id_of(uint64_t index, const ParentFace& face, uint64_t row,
                             uint64_t column) const {
    if (column == 0) return id_on_side(face, 0, row);
    if (row == split_) return id_on_side(face, 1, column);
    if (column == row) return id_on_side(face, 2, split_ - row);
    return id_of_new(edges_ * per_edge_ + index * per_face_ + (row - 2) * (row - 1) / 2 + column -
                     1);
  }

  uint64_t vertices_;
  uint64_t edges_;
  uint64_t faces_;
  uint64_t split_;
  uint64_t per_edge_;
  uint64_t per_face_;
  Shuffle vertex_order_;
  Shuffle triangle_order_;
};

}  // namespace isofront
