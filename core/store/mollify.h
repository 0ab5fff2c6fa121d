// From triangles in space to intrinsic faces.
#pragma once

#include <vector>

#include "core/store/intrinsic_face.h"
#include "io/mesh/mesh_types.h"
#include "isofront/isofront.h"

namespace isofront {

/// All that a face needs to know of a corner.
struct Corner {
  Point point;
  StoreId id;
  /// Faces of other patches use this vertex until this many regions are done; 0 if none does.
  uint32_t open_until;
  /// Added to the square of every edge here. See `Mollifier::mollification_for`.
  double mollification;
};

/// Makes faces, and tallies what it sees.
class Mollifier {
 public:
  /// Lengths come out as multiples of `unit`.
  explicit Mollifier(double unit) : scale_(1 / unit) {}

  [[nodiscard]] double squared_length(const Point& a, const Point& b) const {
    return squared_norm(difference(a, b));
  }

  /// Mollification after Sharp and Crane (2020), but local: it is as if each vertex stood a little
  /// off the surface in a dimension of its own. Every face gains some area, and no edge at a
  /// vertex whose shortest has the square `shortest` grows by as much as float precision.
  static double mollification_for(double shortest) { return 1e-8 * shortest; }

  /// Adds a face to `faces`, unless the triangle repeats a vertex.
  void add_face(const std::array<Corner, 3>& corners, std::vector<Face>& faces);
  /// Keeps the first of the faces that have the same three corners.
  void drop_repeats(std::vector<Face>& faces);

  void add_tallies_to(MeshInfo& info) const;

 private:
  static double squared_norm(const Point& v) { return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]; }
  [[nodiscard]] Point difference(const Point& a, const Point& b) const {
    return {(a[0] - b[0]) * scale_, (a[1] - b[1]) * scale_, (a[2] - b[2]) * scale_};
  }

  double scale_;
  MeshInfo tallies_;
};

}  // namespace isofront
