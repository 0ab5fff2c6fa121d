// The kernels' formulas in plain scalar doubles: what the tests expect, and the benchmarks'
// baseline.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/geometry/local_mesh.h"
#include "core/kernels/stencil.h"

namespace isofront::bench::scalar {

/// log Σ w·I₀(k·l).
inline double log_mass(const Stencil& s, std::span<const float> lengths, double sharpness,
                       uint32_t v) {
  double sum = 0;
  for (size_t e = s.first_entry(v); e < s.end_entry(v); e += kTile) {
    sum += s.weights[e] * std::cyl_bessel_i(0.0, sharpness / s.h[v] * lengths[e]);
  }
  return std::log(sum);
}

inline double heat_update(const Stencil& s, std::span<const float> phi, double mass_log,
                          double sharpness, uint32_t v) {
  const double k = sharpness / s.h[v];
  double least = kCold;
  for (size_t e = s.first_entry(v); e < s.end_entry(v); e += kTile) {
    least = std::min<double>(least, phi[s.neighbours[e]]);
  }
  double sum = 0;
  for (size_t e = s.first_entry(v); e < s.end_entry(v); e += kTile) {
    sum += s.weights[e] * std::exp(-k * (phi[s.neighbours[e]] - least));
  }
  return std::max(least, least + (mass_log - std::log(sum)) / k);
}

/// The least of φ plus the way to corner `i` of a face, over its far side, by ternary search.
inline double hopf_lax(const LocalMesh& mesh, std::span<const float> phi, size_t f, size_t i) {
  const auto squared = [&](size_t side) {
    return std::pow(mesh.length[mesh.sides[side % 3][f]], 2.0);
  };
  const auto through = [&](double t) {
    const double way = (1 - t) * squared(i) + t * squared(i + 2) - t * (1 - t) * squared(i + 1);
    return (1 - t) * phi[mesh.corners(f)[(i + 1) % 3]] + t * phi[mesh.corners(f)[(i + 2) % 3]] +
           std::sqrt(way);
  };
  double low = 0;
  double high = 1;
  while (high - low > 1e-7) {
    const double third = (high - low) / 3;
    if (through(low + third) < through(high - third)) {
      high -= third;
    } else {
      low += third;
    }
  }
  return through(low);
}

inline double inverse_gradient_norm(const LocalMesh& mesh, std::span<const float> phi, size_t f) {
  const auto [p, q, r] = mesh.corners(f);
  const double pq = mesh.length[mesh.sides[0][f]];
  const double qr = mesh.length[mesh.sides[1][f]];
  const double pr = mesh.length[mesh.sides[2][f]];
  const double x = (pq * pq + pr * pr - qr * qr) / (2 * pq);
  const double along = (phi[q] - phi[p]) / pq;
  const double across = (phi[r] - phi[p] - along * x) / std::sqrt(pr * pr - x * x);
  return 1 / std::sqrt(along * along + across * across);
}

inline double curl(const LocalMesh& mesh, std::span<const float> x, size_t f) {
  return double{x[mesh.sides[0][f]]} + x[mesh.sides[1][f]] - x[mesh.sides[2][f]];
}

inline double admm_correction(const LocalMesh& mesh, std::span<const float> x,
                              std::span<const float> compliance, double curl_sum, size_t f) {
  double total = 0;
  for (const Indices& side : mesh.sides) total += compliance[side[f]];
  return (curl_sum + curl(mesh, x, f)) / total;
}

}  // namespace isofront::bench::scalar
