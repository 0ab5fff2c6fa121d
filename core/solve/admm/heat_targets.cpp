#include "core/solve/admm/heat_targets.h"

#include "core/geometry/face_shape.h"

namespace isofront {
namespace {

/// A face without area has no direction across it. It counts only on edges that have no other face.
constexpr float kFlatWeight = 1e-6F;

/// The fall of the heat along each side, over the largest heat at a corner.
BySide falls_of(const std::array<WideFloat, 3>& corners) {
  const auto& [u, v, w] = corners;
  const int epoch = std::max({u.epoch(), v.epoch(), w.epoch()});
  const double p = u.in_epoch(epoch);
  const double q = v.in_epoch(epoch);
  const double r = w.in_epoch(epoch);
  const double largest = std::max({std::abs(p), std::abs(q), std::abs(r)});
  if (largest == 0) return {};
  const double scale = 1 / largest;
  return {(p - q) * scale, (q - r) * scale, (p - r) * scale};
}

FaceTarget target_of(const FaceShape& face, const BySide& falls) {
  const double area = face.area();
  FaceTarget target{{}, area > 0 ? 1 : kFlatWeight};
  // The Dirichlet energy is both Σ θ·fall² and area·|∇u|².
  const BySide weights = face.cotan_weights(area);
  double energy = 0;
  for (size_t k = 0; k < 3; ++k) energy += weights[k] * falls[k] * falls[k];
  const double inverse_norm = energy > 0 ? std::sqrt(area / energy) : 0;
  for (size_t k = 0; k < 3; ++k) {
    const double along_line = int{falls[k] > 0} - int{falls[k] < 0};
    target.slopes[k] =
        static_cast<float>(area > 0 ? falls[k] * inverse_norm / face.lengths[k] : along_line);
  }
  return target;
}

}  // namespace

std::vector<FaceTarget> HeatTargets::of_faces(PieceId b, const LocalMesh& mesh) {
  std::vector<FaceTarget> targets(mesh.faces());
  {
    const auto heat = heat_.read(b);
    for (size_t f = 0; f < targets.size(); ++f) {
      const auto [p, q, r] = mesh.corners(f);
      targets[f] = target_of({mesh, f}, falls_of({heat[p], heat[q], heat[r]}));
    }
  }
  heat_.release(b);
  return targets;
}

}  // namespace isofront
