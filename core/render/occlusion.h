// Ambient occlusion: how much of the sky each visible point sees.
#pragma once

#include "core/render/canvas.h"

namespace isofront {

/// Estimated from the depths in the canvas's preview, since it changes slowly over a surface.
class Occlusion {
 public:
  /// The canvas must be complete, and outlive this.
  Occlusion(const Canvas& canvas, Workspace& work);

  /// From 0 in a closed hollow to 1 in the open, for the canvas's `sample` at x and y.
  [[nodiscard]] float openness(int x, int y, const Sample& sample) const;

 private:
  [[nodiscard]] float measure(int x, int y) const;
  /// How far the preview's sample at x and y belongs to the same sheet as `sample`, which lies
  /// `dx` and `dy` cells before it.
  [[nodiscard]] float kinship(int x, int y, float dx, float dy, const Sample& sample,
                              const std::array<float, 3>& normal) const;

  SampleGrid preview_;
  float stride_;
  io::Array<float> openness_;
};

}  // namespace isofront
