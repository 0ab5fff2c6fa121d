// The original heat method, with Eigen's linear solvers: Crane, Weischedel and Wardetzky,
// "Geodesics in Heat" (2013).
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "bench/reference/edge_solver.h"

namespace isofront::bench {

enum class LinearSolver { kCholesky, kConjugateGradient };

/// Calls `on_set_up` once the matrices are built and, for Cholesky, factorised. The sources are
/// held at 0 in the Poisson system. Heat is a `double`, so it ends about 700 edges from them.
std::vector<double> heat_method(const reference::Surface& surface,
                                std::span<const uint32_t> sources, LinearSolver solver,
                                const std::function<void()>& on_set_up);

}  // namespace isofront::bench
