// How rough and how stretched a mesh is, which says how far the heat method can be trusted on it.
#pragma once

#include <vector>

#include "core/runtime/workspace.h"
#include "core/store/patch_file.h"

namespace isofront {

/// Its layout is the format's.
struct Roughness {
  /// The mean absolute angle defect of the inner vertices, in radians.
  double angle_defect = 0;
  /// The share of the intrinsic faces whose longest side is over `kStretched` times their shortest.
  double stretched_share = 0;

  static constexpr float kStretched = 4;
};

struct StoreShape {
  Roughness roughness;
  std::vector<float> mean_lengths;  ///< Of each patch's edges.
};

/// Takes the patches in any order. The angles come from an even sample of them.
class ShapeTally {
 public:
  explicit ShapeTally(const PatchFile& patches);

  /// Thread-safe for different patches.
  void add(PieceId patch, const LocalMesh& mesh);
  StoreShape finish() &&;

 private:
  struct Sample {
    double defects = 0;
    double inner_vertices = 0;
    double stretched_faces = 0;
    double faces = 0;
  };

  const PatchFile& patches_;
  size_t spacing_;
  std::vector<Sample> samples_;
  std::vector<float> mean_lengths_;
};

/// By a scan, for a store whose format does not hold it.
StoreShape measure_shape(const PatchFile& patches, Workspace& work);

}  // namespace isofront
