// Laying a block's edges out as a `Stencil`.
#pragma once

#include <vector>

#include "core/geometry/local_mesh.h"
#include "core/kernels/stencil.h"

namespace isofront {

/// The arrays of a `Stencil` while it is being built.
struct StencilData {
  /// The first `inner_edges` of the mesh have an end in the own tiles. `scales` is h by slot.
  StencilData(const LocalMesh& mesh, size_t inner_edges, uint32_t own_tile_count,
              std::vector<float> scales);

  [[nodiscard]] Stencil view() const {
    return {own_tiles,   row_starts, neighbours, weights,   h,
            link_starts, link_tiles, link_lanes, stretched, cost};
  }
  /// Scales h, and makes the vertices stretched at which the cost jumps. The weights stay.
  void apply_cost(std::vector<float> by_slot);
  void write(io::BlockBuilder& builder) const;

  uint32_t own_tiles;
  std::vector<uint32_t> row_starts;
  std::vector<uint32_t> neighbours;
  std::vector<float> weights;
  std::vector<float> h;
  std::vector<uint32_t> link_starts;
  std::vector<uint32_t> link_tiles;
  std::vector<uint16_t> link_lanes;
  std::vector<uint16_t> stretched;
  std::vector<float> cost;

 private:
  void link_tiles_by_lane();
};

Stencil read_stencil(io::BlockReader& reader);
/// Throws `Malformed` unless kernels can follow every index.
void check_stencil(const Stencil& stencil);

/// The values of the first edges, by entry of the own tiles; 0 in the padding. An entry where the
/// edge arrives gets its value, and one where it leaves gets `leaving_sign` times that.
std::vector<float> values_by_entry(const Stencil& stencil, const LocalMesh& mesh,
                                   std::span<const float> values, float leaving_sign);

}  // namespace isofront
