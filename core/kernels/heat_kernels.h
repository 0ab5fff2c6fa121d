// Heat diffusion on the logarithm of the heat, φ = −log(u) / k, with k = sharpness / h per vertex:
//
//   φ(v) = m − log( Σ w·exp(−k·(φ(j) − m)) / Σ w·I₀(k·l) ) / k,   m = min φ(j)
//
// A stretched vertex takes the Hopf-Lax update instead (Bornemann and Rasch, 2006): the least, over
// the points of its faces' far sides, of φ there plus the straight distance from there.
//
// Each kernel runs on the widest vectors that the processor has.
#pragma once

#include <span>

#include "core/kernels/fans.h"

namespace isofront {

/// k·h at the default smoothing: the heat falls by about e^1.2 per edge. At 1 it takes several
/// times the updates, and at 2 the error doubles.
inline constexpr float kDefaultSharpness = 1.2F;

struct HeatParameters {
  float sharpness = 0;  ///< k·h.
  float tolerance = 0;  ///< How far k·φ falls before the neighbours must be relaxed again.
};

struct HeatState {
  std::span<float> phi;             ///< By slot. It only ever falls.
  std::span<float> announced;       ///< By slot: φ when the vertex last made its neighbours due.
  std::span<const float> log_mass;  ///< By own slot: log₂ Σ w·I₀(k·l).
  /// By own tile, padded to a multiple of `kTile`: the least φ that made it due, or `kCold`.
  std::span<float> due;
};

/// Sets the lanes of the stretched vertices, by own tile, from the lengths of the stencil's
/// entries.
void find_stretched(const Stencil& stencil, std::span<const float> lengths,
                    std::span<uint16_t> lanes);

/// Fills `log_mass` from the lengths of the stencil's entries. A stretched vertex gets +∞.
void compute_log_mass(const Stencil& stencil, std::span<const float> lengths, float sharpness,
                      std::span<float> log_mass);

/// If the φ of a vertex of these tiles has fallen by the tolerance, marks its neighbours as due.
void announce_heat(const Stencil& stencil, const HeatParameters& parameters, const HeatState& state,
                   uint32_t first_tile, uint32_t end_tile);

/// One Gauss-Seidel sweep in level order over the tiles that are due at or below `horizon`. A
/// tile's vertices are updated together, and then announced. Tiles of more than `most_rows` stay
/// due. Returns how many tiles it updated.
uint32_t sweep_heat(const Stencil& stencil, const Fans& fans, const HeatParameters& parameters,
                    const HeatState& state, float horizon, uint32_t most_rows = UINT32_MAX);

/// Sweeps until no tile is due at or below `horizon`, each time up to `lead` beyond the least that
/// is due. Returns how many tiles it updated.
uint64_t settle_heat(const Stencil& stencil, const Fans& fans, const HeatParameters& parameters,
                     const HeatState& state, float horizon, float lead);

struct ValueRange {
  float least = kCold;
  float most = 0;
};
/// Of values from 0 to `kCold`.
ValueRange range_of(std::span<const float> values);

}  // namespace isofront
