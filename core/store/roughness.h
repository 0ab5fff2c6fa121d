// How rough and how stretched a mesh is, which says how far the heat method can be trusted on it.
#pragma once

#include "core/runtime/workspace.h"
#include "core/store/patch_file.h"

namespace isofront {

struct Roughness {
  /// The mean absolute angle defect of the inner vertices, in radians.
  double angle_defect = 0;
  /// The share of the intrinsic faces whose longest side is over `kStretched` times their shortest.
  double stretched_share = 0;

  static constexpr float kStretched = 4;
};

/// Reads an even sample of the patches, so its cost has a bound.
Roughness measure_roughness(const PatchFile& patches, Workspace& work);

}  // namespace isofront
