// The neighbours of a block's vertices, laid out for vector kernels (the SELL-C format of
// Kreutzer et al., 2014).
#pragma once

#include <cstdint>
#include <span>

#include "core/kernels/bfloat16.h"
#include "io/blocks/block.h"

namespace isofront {

/// Vertices per tile: one AVX-512 vector.
inline constexpr uint32_t kTile = 16;

/// φ where no heat has come. Finite, so that differences of it are not NaN.
inline constexpr float kCold = 1e30F;

/// A block's vertices lie in slots: its own in level order, padded to whole tiles; then its halo,
/// padded likewise by at least one slot. The last slot stays cold, and pads the rows.
///
/// A tile has a row per neighbour of its best connected vertex. Entry `row × kTile + lane` is a
/// neighbour of the tile's vertex `lane`; a vertex's entries follow the order of the block's edges.
struct Stencil {
  uint32_t own_tiles = 0;
  std::span<const uint32_t> row_starts;  ///< By tile, and the end.
  io::Indices neighbours;                ///< A halo vertex lists only the block's own vertices.
  std::span<const BFloat16> weights;     ///< For the own tiles' entries; 0 in the padding.
  std::span<const BFloat16> h;           ///< By slot.
  /// By tile: the own tiles that its vertices touch, and which of its lanes touch each.
  std::span<const uint32_t> link_starts;
  io::Indices link_tiles;
  std::span<const uint16_t> link_lanes;
  /// By own tile: the lanes that take φ from their `Fans`, and not from the heat.
  std::span<const uint16_t> stretched;

  [[nodiscard]] uint32_t tiles() const { return static_cast<uint32_t>(row_starts.size() - 1); }
  [[nodiscard]] uint32_t slots() const { return tiles() * kTile; }
  [[nodiscard]] uint32_t own_slots() const { return own_tiles * kTile; }
  [[nodiscard]] bool is_stretched(uint32_t slot) const {
    return (stretched[slot / kTile] >> slot % kTile & 1U) != 0;
  }
  /// A vertex's entries are `kTile` apart, from this one up to `end_entry`.
  [[nodiscard]] size_t first_entry(uint32_t slot) const {
    return size_t{row_starts[slot / kTile]} * kTile + slot % kTile;
  }
  [[nodiscard]] size_t end_entry(uint32_t slot) const {
    return size_t{row_starts[slot / kTile + 1]} * kTile;
  }
};

}  // namespace isofront
