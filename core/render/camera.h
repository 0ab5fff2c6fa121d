// From the mesh's space to the picture's.
#pragma once

#include "core/geometry/vectors.h"

namespace isofront {

/// Samples along each side of a pixel. Sample 3p + 1 is the centre of pixel p.
inline constexpr int kSamples = 3;

/// An orthographic camera. It gives x to the right, y down and z towards the viewer, all in
/// samples.
struct Camera {
  Point target{};               ///< In the mesh's space.
  std::array<Point, 3> axes{};  ///< Unit vectors there, for x, y and z.
  double scale = 1;
  Point centre{};  ///< Where the target appears.

  [[nodiscard]] Point project(const Point& point) const {
    const Point offset = between(target, point);
    return moved(centre, {dot(offset, axes[0]), dot(offset, axes[1]), dot(offset, axes[2])}, scale);
  }
};

/// The size of the picture's part that shows the mesh, in pixels. It begins at the top left.
struct Viewport {
  int width = 0;
  int height = 0;
};

}  // namespace isofront
