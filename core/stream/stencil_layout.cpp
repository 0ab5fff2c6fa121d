#include "core/stream/stencil_layout.h"

#include <algorithm>

#include "core/stream/costs.h"
#include "core/stream/stretched.h"

namespace isofront {
namespace {

/// Calls `visit(edge, its entry at "from", its entry at "to")` for the first `edges` edges.
template <class Visit>
void for_each_entry_pair(const Stencil& stencil, const LocalMesh& mesh, size_t edges, Visit visit) {
  std::vector<uint32_t> next(stencil.slots());
  for (uint32_t slot = 0; slot < next.size(); ++slot) {
    next[slot] = static_cast<uint32_t>(stencil.first_entry(slot));
  }
  for (size_t e = 0; e < edges; ++e) {
    uint32_t& leaving = next[mesh.from[e]];
    uint32_t& arriving = next[mesh.to[e]];
    visit(e, leaving, arriving);
    leaving += kTile;
    arriving += kTile;
  }
}

}  // namespace

StencilData::StencilData(const LocalMesh& mesh, size_t inner_edges, uint32_t own_tile_count,
                         std::vector<float> scales)
    : own_tiles(own_tile_count), row_starts{0}, h(std::move(scales)) {
  std::vector<uint32_t> degrees(h.size());
  for (size_t e = 0; e < inner_edges; ++e) {
    ++degrees[mesh.from[e]];
    ++degrees[mesh.to[e]];
  }
  for (size_t slot = 0; slot < h.size(); slot += kTile) {
    row_starts.push_back(row_starts.back() +
                         std::ranges::max(std::span(degrees).subspan(slot, kTile)));
  }
  neighbours.assign(size_t{row_starts.back()} * kTile, static_cast<uint32_t>(h.size() - 1));
  weights.resize(neighbours.size());
  std::vector<float> lengths(neighbours.size());
  const std::vector<float> edge_weights = cotan_weights(mesh);
  for_each_entry_pair(view(), mesh, inner_edges,
                      [&](size_t e, uint32_t leaving, uint32_t arriving) {
                        neighbours[leaving] = mesh.to[e];
                        neighbours[arriving] = mesh.from[e];
                        weights[leaving] = weights[arriving] = edge_weights[e];
                        lengths[leaving] = lengths[arriving] = mesh.length[e];
                      });
  weights.resize(size_t{row_starts[own_tiles]} * kTile);
  link_tiles_by_lane();
  stretched = find_stretched(view(), lengths);
}

void StencilData::link_tiles_by_lane() {
  const uint32_t tiles = view().tiles();
  std::vector<uint16_t> lanes(tiles);
  std::vector<uint32_t> touched(tiles + 1);
  link_starts.push_back(0);
  for (uint32_t tile = 0; tile < tiles; ++tile) {
    size_t count = 0;
    for (size_t entry = size_t{row_starts[tile]} * kTile;
         entry < size_t{row_starts[tile + 1]} * kTile; ++entry) {
      const uint32_t other = neighbours[entry] / kTile;
      touched[count] = other;
      count += lanes[other] == 0 ? 1 : 0;
      lanes[other] |= 1U << entry % kTile;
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

void StencilData::apply_cost(std::vector<float> by_slot) {
  cost = std::move(by_slot);
  for (size_t slot = 0; slot < h.size(); ++slot) h[slot] *= cost[slot];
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
          reader.next<float>(),           reader.next<float>(),    reader.next<uint32_t>(),
          reader.next_indices(),          reader.next<uint16_t>(), reader.next<uint16_t>()};
}

void check_stencil(const Stencil& s) {
  io::require(
      s.row_starts.size() > size_t{s.own_tiles} + 1 && std::ranges::is_sorted(s.row_starts) &&
          s.neighbours.size() == size_t{s.row_starts.back()} * kTile &&
          s.weights.size() == size_t{s.row_starts[s.own_tiles]} * kTile &&
          s.h.size() == s.slots() && s.stretched.size() == s.own_tiles &&
          (s.cost.empty() || s.cost.size() == s.slots()) && s.neighbours.all_below(s.slots()),
      "a stencil's rows do not fit");
  size_t positive = 0;
  for (const float h : s.h) positive += h > 0 ? 1 : 0;
  io::require(positive == s.h.size(), "a vertex has no scale");
  io::require(
      s.link_starts.size() == s.row_starts.size() && std::ranges::is_sorted(s.link_starts) &&
          s.link_tiles.size() == s.link_starts.back() &&
          s.link_lanes.size() == s.link_starts.back() && s.link_tiles.all_below(s.own_tiles),
      "a stencil's links do not fit");
}

std::vector<float> values_by_entry(const Stencil& stencil, const LocalMesh& mesh,
                                   std::span<const float> values, float leaving_sign) {
  // The halo's entries lie beyond the own tiles', and all go to one spare place.
  const size_t spare = stencil.weights.size();
  std::vector<float> entries(spare + 1);
  for_each_entry_pair(stencil, mesh, values.size(), [&](size_t e, size_t leaving, size_t arriving) {
    entries[std::min(leaving, spare)] = leaving_sign * values[e];
    entries[std::min(arriving, spare)] = values[e];
  });
  entries.pop_back();
  return entries;
}

}  // namespace isofront
