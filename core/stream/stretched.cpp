#include "core/stream/stretched.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace isofront {
namespace {

/// Keeps a base positive that rounding would close.
constexpr double kLeastBaseShare = 1e-7;

constexpr uint32_t kNoFan = UINT32_MAX;

/// The stretched vertices, numbered in the order of their slots, and the faces round them.
struct StretchedCorners {
  StretchedCorners(const Stencil& stencil, const LocalMesh& mesh) {
    fan_of.assign(stencil.slots(), kNoFan);
    uint32_t fans = 0;
    for (uint32_t tile = 0; tile < stencil.own_tiles; ++tile) {
      first_fans.push_back(fans);
      for (uint32_t lanes = stencil.stretched[tile]; lanes != 0; lanes &= lanes - 1) {
        fan_of[tile * kTile + std::countr_zero(lanes)] = fans++;
      }
    }
    row_starts.resize(fans + 1);
    if (fans == 0) return;
    const auto scan = [&](auto from, auto to, auto first, auto second) {
      for (uint32_t f = 0; f < mesh.faces(); ++f) {
        const std::array at{fan_of[from[first[f]]], fan_of[to[first[f]]], fan_of[to[second[f]]]};
        if ((at[0] & at[1] & at[2]) == kNoFan) continue;
        faces.push_back(f);
        for (const uint32_t fan : at) ++row_starts[fan + 1];  // `kNoFan` wraps to a spare place.
      }
    };
    io::with_indices(scan, mesh.from, mesh.to, mesh.sides[0], mesh.sides[1]);
    row_starts[0] = 0;
    for (uint32_t fan = 0; fan < fans; ++fan) {
      row_starts[fan + 1] = row_starts[fan] + io::divide_up(row_starts[fan + 1], kFanRow);
    }
  }

  std::vector<uint32_t> fan_of;  // By slot.
  std::vector<uint32_t> first_fans;
  std::vector<uint32_t> row_starts;
  std::vector<uint32_t> faces;
};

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

template <class Index>
io::Buffer lay_out_fans(const StretchedCorners& found, const BlockMesh& block) {
  const size_t entries = size_t{found.row_starts.back()} * kFanRow;
  io::BlockBuilder builder;
  builder.add_room<Index>(entries).template add_room<Index>(entries);
  for (size_t i = 0; i < 3; ++i) builder.add_room<float>(entries);
  io::Buffer page = builder.add(found.first_fans).add(found.row_starts).finish();
  io::BlockFiller rooms(page);
  const std::array corners{rooms.next<Index>(), rooms.next<Index>()};
  // Two spokes and the base.
  const std::array lengths{rooms.next<float>(), rooms.next<float>(), rooms.next<float>()};
  for (const auto room : corners) std::ranges::fill(room, found.fan_of.size() - 1);
  for (const auto room : lengths) std::ranges::fill(room, 1);

  const LocalMesh& mesh = block.mesh;
  std::vector<uint32_t> filled(found.row_starts.size());
  for (const uint32_t f : found.faces) {
    const std::array slots = mesh.corners(f);
    for (size_t i = 0; i < 3; ++i) {
      const uint32_t fan = found.fan_of[slots[i]];
      if (fan == kNoFan) continue;
      const size_t entry = size_t{found.row_starts[fan]} * kFanRow + filled[fan]++;
      // Side i joins corners i and i + 1.
      corners[0][entry] = slots[(i + 1) % 3];
      corners[1][entry] = slots[(i + 2) % 3];
      lengths[0][entry] = mesh.length[mesh.sides[i][f]];
      lengths[1][entry] = mesh.length[mesh.sides[(i + 2) % 3][f]];
      lengths[2][entry] = block.cost.empty() ? mesh.length[mesh.sides[(i + 1) % 3][f]]
                                             : base_under_cost(mesh, block.cost, f, i);
    }
  }
  return page;
}

}  // namespace

uint32_t count_fan_rows(const Stencil& stencil, const LocalMesh& mesh) {
  return StretchedCorners(stencil, mesh).row_starts.back();
}

io::Buffer build_fans(const Stencil& stencil, const BlockMesh& block) {
  const StretchedCorners found(stencil, block.mesh);
  return stencil.slots() <= UINT16_MAX ? lay_out_fans<uint16_t>(found, block)
                                       : lay_out_fans<uint32_t>(found, block);
}

size_t fan_bytes(size_t slots, size_t rows) {
  if (rows == 0) return 0;
  const size_t entry_bytes = 3 * sizeof(float) + (slots <= UINT16_MAX ? 4 : 8);
  const size_t starts = slots / kTile + std::min(slots, rows) + 1;
  return io::BlockBuilder::most_bytes(7, rows * kFanRow * entry_bytes + starts * sizeof(uint32_t));
}

Fans read_fans(std::span<const std::byte> block) {
  if (block.empty()) return {};
  io::BlockReader reader(block);
  Fans fans{.corners = {reader.next_indices(), reader.next_indices()},
            .spokes = {reader.next<float>(), reader.next<float>()},
            .bases = reader.next<float>()};
  fans.first_fans = reader.next<uint32_t>();
  fans.row_starts = reader.next<uint32_t>();
  return fans;
}

}  // namespace isofront
