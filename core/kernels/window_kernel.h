// Many windows at once, each across its own face.
#pragma once

#include <array>
#include <cstddef>

#include "core/geometry/window.h"

namespace isofront {

/// One crossing is a long chain of divisions and roots, so a batch of them is several times as
/// fast.
struct CrossingBatch {
  static constexpr size_t kCapacity = 64;
  using Column = std::array<double, kCapacity>;

  /// The geometry of a window for each crossing.
  struct Windows {
    Column begin, end, x, y;

    void set(size_t i, const Window& window) {
      begin[i] = window.begin;
      end[i] = window.end;
      x[i] = window.x;
      y[i] = window.y;
    }
  };

  /// What leaves over one of the two sides ahead, measured from the base.
  struct Exits : Windows {
    /// The distance at the side's midpoint. It is infinite if nothing leaves.
    Column key;
  };

  size_t size = 0;
  /// Given: the face's sides, and the window on its base.
  Column base{}, start_side{}, end_side{}, offset{};
  Windows given{};
  /// Found: `FaceFrame`'s apex, `foot` and `straight_to_apex`, and the start side and the end side.
  Column apex_x{}, apex_y{}, foot{}, to_apex{};
  std::array<Exits, 2> exits{};

  [[nodiscard]] FaceFrame frame(size_t i) const {
    return {base[i], start_side[i], end_side[i], apex_x[i], apex_y[i]};
  }
};

void cross_faces(CrossingBatch& batch);

}  // namespace isofront
