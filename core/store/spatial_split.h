// Cutting space at medians, for regions (from a sample) and for patches (exactly).
#pragma once

#include <span>

#include "io/mesh/mesh_types.h"

namespace isofront {

struct PlacedVertex {
  Point point;
  FileId id;
  uint32_t arrival;  ///< Its position among its region's vertices, in the file's order.
};

/// A plane across an axis. Ids break ties, so that even equal points can be parted.
struct Splitter {
  double coordinate = 0;
  FileId id{};
  uint32_t axis = 0;

  [[nodiscard]] bool is_above(const PlacedVertex& v) const {
    return v.point[axis] == coordinate ? v.id < id : v.point[axis] < coordinate;
  }
};

/// Moves the `lower` least vertices along the longest axis to the front. 0 <= `lower` < size.
Splitter split_at(std::span<PlacedVertex> vertices, size_t lower);

/// Orders vertices along a Z curve, so that those near in space are mostly near in memory.
void sort_along_curve(std::span<PlacedVertex> vertices);

}  // namespace isofront
