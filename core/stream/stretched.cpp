#include "core/stream/stretched.h"

#include <algorithm>
#include <cmath>

namespace isofront {
namespace {

/// A vertex is stretched if its edges' root mean square length, weighted by area (w·l²), is this
/// many times that weighted by w, as on a grid of 2.3 : 1 cells. From there on the heat's speed
/// varies by more than 10% with its direction.
constexpr float kMostRatio = 1.3F;
/// Keeps a base positive that rounding would close.
constexpr double kLeastBaseShare = 1e-7;

/// Calls `visit(slot, face, i)` for each corner i of a face that is a stretched vertex.
template <class Visit>
void for_each_stretched_corner(const Stencil& stencil, const LocalMesh& mesh, Visit visit) {
  for (size_t f = 0; f < mesh.faces(); ++f) {
    for (size_t i = 0; const uint32_t slot : mesh.corners(f)) {
      if (slot < stencil.own_slots() && stencil.is_stretched(slot)) visit(slot, f, i);
      ++i;
    }
  }
}

/// The side opposite corner `i` of the triangle that has the costs of the two other sides for their
/// lengths, and the true angle between them. The three sides' own costs need not form a triangle.
float base_under_cost(const LocalMesh& mesh, std::span<const float> cost, size_t face, size_t i) {
  const auto side_cost = [&](size_t k) -> double { return mesh.length[mesh.sides[k % 3][face]]; };
  const auto length = [&](size_t k) {
    const uint32_t e = mesh.sides[k % 3][face];
    return 2 * side_cost(k) / (double{cost[mesh.from[e]]} + cost[mesh.to[e]]);
  };
  const double skew = length(i) - length(i + 2);
  const double opening = std::max(0.0, length(i + 1) * length(i + 1) - skew * skew) /
                         (length(i) * length(i + 2));  // 2 − 2·cos of the angle.
  const double gap = side_cost(i) - side_cost(i + 2);
  const double base = std::sqrt(gap * gap + opening * side_cost(i) * side_cost(i + 2));
  return static_cast<float>(std::max(base, kLeastBaseShare * side_cost(i)));
}

}  // namespace

std::vector<uint16_t> find_stretched(const Stencil& stencil, std::span<const float> lengths) {
  std::vector<uint16_t> lanes(stencil.own_tiles);
  for (uint32_t tile = 0; tile < stencil.own_tiles; ++tile) {
    std::array<std::array<double, kTile>, 3> moments{};  // Σ w, Σ w·l² and Σ w·l⁴.
    const uint32_t slot = tile * kTile;
    for (size_t entry = stencil.first_entry(slot); entry < stencil.end_entry(slot);
         entry += kTile) {
#pragma omp simd
      for (size_t lane = 0; lane < kTile; ++lane) {
        const double weight = stencil.weights[entry + lane];
        const double square = double{lengths[entry + lane]} * lengths[entry + lane];
        moments[0][lane] += weight;
        moments[1][lane] += weight * square;
        moments[2][lane] += weight * square * square;
      }
    }
    for (size_t lane = 0; lane < kTile; ++lane) {
      const double limit = kMostRatio * moments[1][lane];
      if (moments[0][lane] * moments[2][lane] > limit * limit) lanes[tile] |= 1U << lane;
    }
  }
  return lanes;
}

std::vector<uint32_t> fan_row_starts(const Stencil& stencil, const LocalMesh& mesh) {
  std::vector<uint32_t> faces(stencil.own_slots());
  if (std::ranges::any_of(stencil.stretched, [](uint16_t lanes) { return lanes != 0; })) {
    for_each_stretched_corner(stencil, mesh, [&](uint32_t slot, size_t, size_t) { ++faces[slot]; });
  }
  std::vector<uint32_t> starts{0};
  for (size_t slot = 0; slot < faces.size(); slot += kTile) {
    starts.push_back(starts.back() + std::ranges::max(std::span(faces).subspan(slot, kTile)));
  }
  return starts;
}

io::Buffer build_fans(const Stencil& stencil, const LocalMesh& mesh) {
  const std::vector<uint32_t> starts = fan_row_starts(stencil, mesh);
  const size_t entries = size_t{starts.back()} * kTile;
  std::array<std::vector<uint32_t>, 2> corners;
  std::array<std::vector<float>, 3> lengths;  // Two spokes and the base.
  corners.fill(std::vector<uint32_t>(entries, stencil.slots() - 1));
  lengths.fill(std::vector<float>(entries, 1));
  std::vector<uint32_t> rows(stencil.own_slots());
  for_each_stretched_corner(stencil, mesh, [&](uint32_t slot, size_t f, size_t i) {
    const size_t entry = size_t{starts[slot / kTile] + rows[slot]++} * kTile + slot % kTile;
    // Side i joins corners i and i + 1.
    corners[0][entry] = mesh.corners(f)[(i + 1) % 3];
    corners[1][entry] = mesh.corners(f)[(i + 2) % 3];
    lengths[0][entry] = mesh.length[mesh.sides[i][f]];
    lengths[1][entry] = mesh.length[mesh.sides[(i + 2) % 3][f]];
    lengths[2][entry] = stencil.cost.empty() ? mesh.length[mesh.sides[(i + 1) % 3][f]]
                                             : base_under_cost(mesh, stencil.cost, f, i);
  });
  io::BlockBuilder builder;
  builder.add(starts).add_indices(corners[0]).add_indices(corners[1]);
  return builder.add(lengths[0]).add(lengths[1]).add(lengths[2]).finish();
}

size_t fan_bytes(size_t slots, size_t rows) {
  const size_t entry_bytes = 3 * sizeof(float) + (slots <= UINT16_MAX ? 4 : 8);
  return rows == 0 ? 0 : rows * kTile * entry_bytes + slots / 4 + 2 * io::kPageBytes;
}

Fans read_fans(std::span<const std::byte> block) {
  if (block.empty()) return {};
  io::BlockReader reader(block);
  return {reader.next<uint32_t>(),
          {reader.next_indices(), reader.next_indices()},
          {reader.next<float>(), reader.next<float>()},
          reader.next<float>()};
}

}  // namespace isofront
