#include "core/stream/stencil_layout.h"

#include <algorithm>

#include "core/kernels/heat_kernels.h"
#include "core/stream/costs.h"

namespace isofront {
namespace {

/// Calls `visit(edge, its ends, its entries at those)` for the first `edges` edges.
template <class Visit>
void for_each_entry_pair(const Stencil& stencil, const LocalMesh& mesh, size_t edges, Visit visit) {
  std::vector<uint32_t> next(stencil.slots());
  for (uint32_t slot = 0; slot < next.size(); ++slot) {
    next[slot] = static_cast<uint32_t>(stencil.first_entry(slot));
  }
  const auto scan = [&](auto from, auto to) {
    for (size_t e = 0; e < edges; ++e) {
      const std::array<uint32_t, 2> ends{from[e], to[e]};
      const std::array entries{next[ends[0]], next[ends[1]]};
      next[ends[0]] = entries[0] + kTile;
      next[ends[1]] = entries[1] + kTile;
      visit(e, ends, entries);
    }
  };
  io::with_indices(scan, mesh.from, mesh.to);
}

}  // namespace

StencilData::StencilData(const BlockMesh& block, size_t inner_edges, uint32_t own_tile_count,
                         std::span<const float> scales)
    : own_tiles(own_tile_count), row_starts{0}, h(scales.size()), stretched(own_tiles) {
  for (size_t slot = 0; slot < h.size(); ++slot) {
    h[slot] = BFloat16::of(block.cost.empty() ? scales[slot] : scales[slot] * block.cost[slot]);
  }
  fill_entries(block, inner_edges);
  link_tiles_by_lane();
  find_stretched(view(), lengths, stretched);
  if (!block.cost.empty()) mark_cost_jumps(block.cost);
}

void StencilData::fill_entries(const BlockMesh& block, size_t inner_edges) {
  const LocalMesh& mesh = block.mesh;
  std::vector<uint32_t> degrees(h.size());
  const auto count = [&](auto from, auto to) {
    for (size_t e = 0; e < inner_edges; ++e) {
      ++degrees[from[e]];
      ++degrees[to[e]];
    }
  };
  io::with_indices(count, mesh.from, mesh.to);
  for (size_t slot = 0; slot < h.size(); slot += kTile) {
    row_starts.push_back(row_starts.back() +
                         std::ranges::max(std::span(degrees).subspan(slot, kTile)));
  }
  neighbours.assign(size_t{row_starts.back()} * kTile, static_cast<uint32_t>(h.size() - 1));
  weights.resize(neighbours.size());
  lengths.resize(neighbours.size());
  const std::vector<float> edge_weights = block.weights();
  for_each_entry_pair(view(), mesh, inner_edges, [&](size_t e, auto ends, auto entries) {
    neighbours[entries[0]] = ends[1];
    neighbours[entries[1]] = ends[0];
    weights[entries[0]] = weights[entries[1]] = BFloat16::of(edge_weights[e]);
    lengths[entries[0]] = lengths[entries[1]] = mesh.length[e];
  });
  weights.resize(size_t{row_starts[own_tiles]} * kTile);
}

void StencilData::link_tiles_by_lane() {
  const uint32_t tiles = view().tiles();
  std::vector<uint16_t> lanes(tiles);
  std::vector<uint32_t> touched(tiles + 1);
  link_starts.push_back(0);
  for (uint32_t tile = 0; tile < tiles; ++tile) {
    size_t count = 0;
    for (size_t row = row_starts[tile]; row < row_starts[tile + 1]; ++row) {
      for (uint32_t lane = 0; lane < kTile; ++lane) {
        const uint32_t other = neighbours[row * kTile + lane] / kTile;
        touched[count] = other;
        count += lanes[other] == 0 ? 1 : 0;
        lanes[other] |= 1U << lane;
      }
    }
    for (const uint32_t other : std::span(touched).first(count)) {
      if (other < own_tiles) {
        link_tiles.push_back(other);
        link_lanes.push_back(lanes[other]);
      }
      lanes[other] = 0;
    }
    link_starts.push_back(static_cast<uint32_t>(link_tiles.size()));
  }
}

void StencilData::mark_cost_jumps(std::span<const float> cost) {
  const Stencil stencil = view();
  for (uint32_t slot = 0; slot < stencil.own_slots(); ++slot) {
    for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
      if (weights[e] > 0 && cost_jumps(cost[slot], cost[neighbours[e]])) {
        stretched[slot / kTile] |= 1U << slot % kTile;
      }
    }
  }
}

void StencilData::write(io::BlockBuilder& builder) const {
  builder.add_record(own_tiles).add(row_starts).add_indices(neighbours).add(weights).add(h);
  builder.add(link_starts).add_indices(link_tiles).add(link_lanes).add(stretched);
}

Stencil read_stencil(io::BlockReader& reader) {
  return {reader.next_record<uint32_t>(), reader.next<uint32_t>(), reader.next_indices(),
          reader.next<BFloat16>(),        reader.next<BFloat16>(), reader.next<uint32_t>(),
          reader.next_indices(),          reader.next<uint16_t>(), reader.next<uint16_t>()};
}

void check_stencil(const Stencil& s) {
  io::require(s.row_starts.size() > size_t{s.own_tiles} + 1 &&
                  std::ranges::is_sorted(s.row_starts) &&
                  s.neighbours.size() == size_t{s.row_starts.back()} * kTile &&
                  s.weights.size() == size_t{s.row_starts[s.own_tiles]} * kTile &&
                  s.h.size() == s.slots() && s.stretched.size() == s.own_tiles &&
                  s.neighbours.all_below(s.slots()),
              "a stencil's rows do not fit");
  uint32_t failed = 0;
  for (const float h : s.h) failed |= h > 0 ? 0 : 1;
  io::require(failed == 0, "a vertex has no scale");
  io::require(
      s.link_starts.size() == s.row_starts.size() && std::ranges::is_sorted(s.link_starts) &&
          s.link_tiles.size() == s.link_starts.back() &&
          s.link_lanes.size() == s.link_starts.back() && s.link_tiles.all_below(s.own_tiles),
      "a stencil's links do not fit");
}

std::vector<float> values_by_entry(const Stencil& stencil, const LocalMesh& mesh,
                                   std::span<const float> values) {
  // The halo's entries lie beyond the own tiles', and all go to one spare place.
  const size_t spare = stencil.weights.size();
  std::vector<float> by_entry(spare + 1);
  for_each_entry_pair(stencil, mesh, values.size(), [&](size_t e, auto /*ends*/, auto entries) {
    for (const size_t entry : entries) by_entry[std::min(entry, spare)] = values[e];
  });
  by_entry.pop_back();
  return by_entry;
}

}  // namespace isofront
