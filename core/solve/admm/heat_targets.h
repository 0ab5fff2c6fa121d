// The paper's unit vector field, h = −∇u / |∇u| (Tao et al., section 3.1).
#pragma once

#include "core/kernels/wide_float.h"
#include "core/solve/admm/admm.h"

namespace isofront {

/// Consumes the heat, block by block.
class HeatTargets final : public Targets {
 public:
  explicit HeatTargets(io::PagedField<WideFloat>& heat) : heat_(heat) {}

  std::vector<FaceTarget> of_faces(PieceId b, const LocalMesh& mesh) override;
  void prefetch(PieceId b) override { heat_.prefetch(b); }

 private:
  io::PagedField<WideFloat>& heat_;
};

}  // namespace isofront
