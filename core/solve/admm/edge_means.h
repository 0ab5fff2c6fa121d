// From faces to their edges.
#pragma once

#include <array>
#include <vector>

#include "core/geometry/local_mesh.h"

namespace isofront {

/// An edge whose faces weigh less than this in total is blended towards |∇φ| = 1, as φ is a
/// distance to first order. That takes faces thinner than about 1 : 500.
inline constexpr float kLeastFaceWeight = 1e-3F;

/// `sum` / `weight`. If the weight is below `kLeastFaceWeight`, blends towards 1.
inline float weighted_mean(float sum, float weight) {
  const float total = weight > kLeastFaceWeight ? weight : kLeastFaceWeight;
  return (sum + (total - weight)) / total;
}

/// For each edge, the `weighted_mean` of its faces' values by `weight_of(face)`. The value counts
/// `last_sign` times for a face's last side.
template <class WeightOf>
std::vector<float> mean_over_faces(const LocalMesh& mesh, std::span<const float> values,
                                   float last_sign, WeightOf weight_of) {
  // A sum and its weight share a vector, so that both take one load, one addition and one store.
  using Pair [[gnu::vector_size(2 * sizeof(float))]] = float;
  struct Sum {
    Pair pair{};
  };
  std::vector<Sum> sums(mesh.edges());
  const auto scatter = [&, to = sums.data()](auto first, auto second, auto last) {
    for (size_t f = 0; f < values.size(); ++f) {
      const float weight = weight_of(f);
      const Pair term{weight * values[f], weight};
      to[first[f]].pair += term;
      to[second[f]].pair += term;
      to[last[f]].pair += term * Pair{last_sign, 1};
    }
  };
  const auto& [first, second, last] = mesh.sides;
  if (first.is_wide() || second.is_wide() || last.is_wide()) {
    scatter(first, second, last);
  } else {
    scatter(first.narrow(), second.narrow(), last.narrow());
  }
  std::vector<float> means(mesh.edges());
#pragma omp simd
  for (size_t e = 0; e < means.size(); ++e) {
    means[e] = weighted_mean(sums[e].pair[0], sums[e].pair[1]);
  }
  return means;
}

}  // namespace isofront
