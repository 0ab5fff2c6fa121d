// The face-based method of Tao et al., as printed: with vectors in space, in memory. It is the
// tests' oracle for the intrinsic form in core/, with which it shares no code.
#pragma once

#include "bench/reference/edge_solver.h"

namespace isofront::reference {

using Vector = std::array<double, 3>;

/// The paper's H: each face's unit gradient of `field`. The faces are those of `Surface(mesh)`.
std::vector<Vector> unit_gradients(const Mesh& mesh, const Surface& surface,
                                   std::span<const long double> field);

/// Runs ADMM on G, and returns the mean of g·e over each edge's faces. The mesh is manifold, and
/// its faces have an area. `relative` gets the residuals' norms over that of M.
std::vector<double> face_admm(const Mesh& mesh, const Surface& surface,
                              std::span<const Vector> targets, unsigned iterations, double penalty,
                              Residuals* relative = nullptr);

}  // namespace isofront::reference
