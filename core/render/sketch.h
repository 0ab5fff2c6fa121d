// A coarse voxel grid of a surface and its field, of fixed size, in which to try out views.
#pragma once

#include <span>

#include "core/surface/surface.h"

namespace isofront {

/// A grid over the bounds that keeps the least distance in each cell that the surface touches.
class Sketch {
 public:
  static constexpr int kSide = 64;

  struct Cell {
    std::array<size_t, 3> place;  ///< In cells.
    Point centre;
    float distance;
  };

  Sketch(const Box& bounds, io::Budget& budget);

  /// Thread-safe, and the order does not matter.
  void add(const SurfacePatch& patch, std::span<const float> distances);

  [[nodiscard]] const Box& bounds() const { return bounds_; }
  [[nodiscard]] const Point& cell_size() const { return cell_size_; }

  /// Calls `visit(const Cell&)` on each cell that the surface touches.
  template <class Visit>
  void for_each_cell(Visit visit) const {
    for (size_t i = 0; i < least_.size(); ++i) {
      if (least_[i] != kEmpty) visit(cell(i));
    }
  }

 private:
  static constexpr float kEmpty = -1;

  [[nodiscard]] Cell cell(size_t index) const;
  /// `place` is in cells.
  void touch(const Point& place, float distance);
  void fill(std::array<Point, 3> places, std::array<float, 3> distances);

  Box bounds_;
  Point cell_size_;
  io::Array<float> least_;
};

}  // namespace isofront
