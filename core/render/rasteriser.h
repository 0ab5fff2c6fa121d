// From triangles to fragments.
#pragma once

#include <vector>

#include "core/render/canvas.h"

namespace isofront {

/// A triangle's corner in the camera's space.
struct ScreenCorner {
  Point place;
  std::array<float, 3> normal;  ///< A unit vector that faces the camera.
  float distance;
};

/// One for each thread. Triangles that share an edge leave no gap, and their winding is ignored.
class Rasteriser {
 public:
  static constexpr size_t kBytes = 64 * io::kKiB;

  explicit Rasteriser(Canvas& canvas) : canvas_(canvas) {
    held_.reserve(kBytes / sizeof(Fragment));
  }

  /// A triangle with a corner at infinity is at infinity all over.
  void draw(std::array<ScreenCorner, 3> corners);
  /// Hands the last fragments to the canvas.
  void flush();

 private:
  Canvas& canvas_;
  std::vector<Fragment> held_;
};

}  // namespace isofront
