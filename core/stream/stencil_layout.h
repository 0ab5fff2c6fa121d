// Laying a block's edges out as a `Stencil`.
#pragma once

#include <vector>

#include "core/stream/block_mesh.h"

namespace isofront {

/// The arrays of a `Stencil` while it is being built.
struct StencilData {
  /// The first `inner_edges` of the mesh have an end in the own tiles. `scales` is h by slot. A
  /// cost scales h, and makes the vertices stretched at which it jumps.
  StencilData(const BlockMesh& block, size_t inner_edges, uint32_t own_tile_count,
              std::span<const float> scales);

  [[nodiscard]] Stencil view() const {
    return {own_tiles,   row_starts, neighbours, weights,  h,
            link_starts, link_tiles, link_lanes, stretched};
  }
  void write(io::BlockBuilder& builder) const;

  uint32_t own_tiles;
  std::vector<uint32_t> row_starts;
  std::vector<uint32_t> neighbours;
  std::vector<BFloat16> weights;
  std::vector<BFloat16> h;
  std::vector<uint32_t> link_starts;
  std::vector<uint32_t> link_tiles;
  std::vector<uint16_t> link_lanes;
  std::vector<uint16_t> stretched;
  std::vector<float> lengths;  ///< By entry. They are not written.

 private:
  void fill_entries(const BlockMesh& block, size_t inner_edges);
  void link_tiles_by_lane();
  void mark_cost_jumps(std::span<const float> cost);
};

Stencil read_stencil(io::BlockReader& reader);
/// Throws `Malformed` unless kernels can follow every index.
void check_stencil(const Stencil& stencil);

/// The values of the first edges, by entry of the own tiles; 0 in the padding.
std::vector<float> values_by_entry(const Stencil& stencil, const LocalMesh& mesh,
                                   std::span<const float> values);

}  // namespace isofront
