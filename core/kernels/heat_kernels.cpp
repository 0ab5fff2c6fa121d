#include "core/kernels/heat_kernels.h"

#include <algorithm>
#include <array>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/heat_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/kernels/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {
namespace {

using Floats = hn::Vec<Wide>;
constexpr float kLog2E = std::numbers::log2e_v<float>;
/// Neighbours' values are kept between the two passes of an update for this many rows.
constexpr size_t kKeptRows = 16;

/// I₀(z)·e^(−top) for 0 ≤ z ≤ top, which cannot overflow: by its series, or its asymptotic form.
HWY_INLINE Floats scaled_bessel(Wide d, Floats z, Floats top) {
  const Floats one = hn::Set(d, 1.0F);
  const Floats limit = hn::Set(d, 5.0F);
  const auto small = hn::Lt(z, limit);
  const Floats half = hn::Mul(hn::Min(z, limit), hn::Set(d, 0.5F));
  const Floats square = hn::Mul(half, half);
  Floats series = one;
  for (int n = 8; n >= 1; --n) {
    series = hn::MulAdd(hn::Mul(square, hn::Set(d, 1.0F / static_cast<float>(n * n))), series, one);
  }
  const Floats r = hn::Div(one, hn::Max(z, limit));
  Floats tail = hn::MulAdd(r, hn::Set(d, 75.0F / 1024), hn::Set(d, 9.0F / 128));
  tail = hn::MulAdd(r, hn::MulAdd(r, tail, hn::Set(d, 1.0F / 8)), one);
  tail = hn::Mul(tail, hn::Sqrt(hn::Mul(r, hn::Set(d, std::numbers::inv_pi_v<float> / 2))));
  const Floats exponent = hn::Mul(hn::Sub(hn::IfThenZeroElse(small, z), top), hn::Set(d, kLog2E));
  return hn::Mul(hn::IfThenElse(small, series, tail), exp2_of_negative(d, exponent));
}

/// The new φ of the vertices from `slot` on.
HWY_INLINE Floats relax(Wide d, const Stencil& stencil, const HeatState& state, float sharpness,
                        uint32_t slot) {
  const size_t first = stencil.first_entry(slot);
  const size_t rows = stencil.row_starts[slot / kTile + 1] - stencil.row_starts[slot / kTile];
  const float* phi = state.phi.data();
  HWY_ALIGN float kept[kKeptRows * kTile];  // NOLINT(*-avoid-c-arrays): left uninitialised.

  Floats least = hn::Set(d, kCold);
  for (size_t row = 0; row < rows; ++row) {
    const Floats value = gather(d, phi, stencil.neighbours, first + row * kTile);
    hn::Store(value, d, kept + row % kKeptRows * kTile);
    least = hn::Min(least, value);
  }
  const Floats h = hn::LoadU(d, &stencil.h[slot]);
  const Floats k = hn::Div(hn::Set(d, sharpness * kLog2E), h);
  Floats sum = hn::Set(d, 1e-30F);  // Padding has no weights, and still needs a logarithm.
  for (size_t row = 0; row < rows; ++row) {
    const size_t entry = first + row * kTile;
    const Floats value = rows <= kKeptRows ? hn::Load(d, kept + row * kTile)
                                           : gather(d, phi, stencil.neighbours, entry);
    sum = hn::MulAdd(hn::LoadU(d, &stencil.weights[entry]),
                     exp2_of_negative(d, hn::Mul(k, hn::Sub(least, value))), sum);
  }
  const Floats decay = hn::Sub(hn::LoadU(d, &state.log_mass[slot]), log2_of_positive(d, sum));
  const Floats relaxed = hn::MulAdd(decay, hn::Mul(h, hn::Set(d, 1 / (sharpness * kLog2E))), least);
  // Strictly above some neighbour whatever the rounding, so that integration finds one upwind.
  const Floats above = hn::MulAdd(least, hn::Set(d, 1.0F + 0x1p-22F), hn::Set(d, 1e-20F));
  return hn::Min(hn::LoadU(d, phi + slot), hn::Max(relaxed, above));
}

HWY_INLINE void announce(Wide d, const Stencil& stencil, const HeatParameters& parameters,
                         const HeatState& state, uint32_t tile) {
  const Floats share = hn::Set(d, parameters.tolerance / parameters.sharpness);
  Floats least = hn::Set(d, kCold);
  uint32_t lanes = 0;
  for (uint32_t lane = 0; lane < kTile; lane += hn::Lanes(d)) {
    const uint32_t slot = tile * kTile + lane;
    const Floats phi = hn::LoadU(d, &state.phi[slot]);
    const Floats announced = hn::LoadU(d, &state.announced[slot]);
    const auto fell =
        hn::Gt(hn::Sub(announced, phi), hn::Mul(share, hn::LoadU(d, &stencil.h[slot])));
    hn::StoreU(hn::IfThenElse(fell, phi, announced), d, &state.announced[slot]);
    least = hn::Min(least, hn::IfThenElse(fell, phi, least));
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(d, fell, bits.data());
    lanes |= (uint32_t{bits[0]} | uint32_t{bits[1]} << 8U) << lane;
  }
  if (lanes == 0) return;
  const std::array<float, 2> keys = {kCold, hn::GetLane(hn::MinOfLanes(d, least))};
  for (uint32_t link = stencil.link_starts[tile]; link < stencil.link_starts[tile + 1]; ++link) {
    float& due = state.due[stencil.link_tiles[link]];
    due = std::min(due, keys[(lanes & stencil.link_lanes[link]) != 0 ? 1 : 0]);
  }
}

}  // namespace

void compute_log_mass(const Stencil& stencil, std::span<const float> lengths, float sharpness,
                      std::span<float> log_mass) {
  const Wide d;
  for (uint32_t slot = 0; slot < stencil.own_slots(); slot += hn::Lanes(d)) {
    const Floats k = hn::Div(hn::Set(d, sharpness), hn::LoadU(d, &stencil.h[slot]));
    Floats top = hn::Zero(d);
    for (size_t entry = stencil.first_entry(slot); entry < stencil.end_entry(slot);
         entry += kTile) {
      top = hn::Max(top, hn::Mul(k, hn::LoadU(d, &lengths[entry])));
    }
    Floats sum = hn::Set(d, 1e-30F);
    for (size_t entry = stencil.first_entry(slot); entry < stencil.end_entry(slot);
         entry += kTile) {
      const Floats z = hn::Min(top, hn::Mul(k, hn::LoadU(d, &lengths[entry])));
      sum = hn::MulAdd(hn::LoadU(d, &stencil.weights[entry]), scaled_bessel(d, z, top), sum);
    }
    hn::StoreU(hn::MulAdd(top, hn::Set(d, kLog2E), log2_of_positive(d, sum)), d, &log_mass[slot]);
  }
}

void announce_heat(const Stencil& stencil, const HeatParameters& parameters, const HeatState& state,
                   uint32_t first_tile, uint32_t end_tile) {
  for (uint32_t tile = first_tile; tile < end_tile; ++tile) {
    announce(Wide(), stencil, parameters, state, tile);
  }
}

uint32_t sweep_heat(const Stencil& shared_stencil, const HeatParameters& shared_parameters,
                    const HeatState& shared_state, float horizon) {
  // Copies, which the compiler knows that no store can change.
  const Stencil stencil = shared_stencil;
  const HeatParameters parameters = shared_parameters;
  const HeatState state = shared_state;
  const Wide d;
  uint32_t updated = 0;
  for (uint32_t tile = 0; tile < stencil.own_tiles; ++tile) {
    if (!(state.due[tile] <= horizon)) continue;
    state.due[tile] = kCold;
    HWY_ALIGN std::array<float, kTile> relaxed;
    for (uint32_t lane = 0; lane < kTile; lane += hn::Lanes(d)) {
      hn::Store(relax(d, stencil, state, parameters.sharpness, tile * kTile + lane), d,
                &relaxed[lane]);
    }
    for (uint32_t lane = 0; lane < kTile; lane += hn::Lanes(d)) {
      hn::StoreU(hn::Load(d, &relaxed[lane]), d, &state.phi[tile * kTile + lane]);
    }
    announce(d, stencil, parameters, state, tile);
    ++updated;
  }
  return updated;
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(compute_log_mass);
HWY_EXPORT(announce_heat);
HWY_EXPORT(sweep_heat);

void compute_log_mass(const Stencil& stencil, std::span<const float> lengths, float sharpness,
                      std::span<float> log_mass) {
  HWY_DYNAMIC_DISPATCH(compute_log_mass)(stencil, lengths, sharpness, log_mass);
}

void announce_heat(const Stencil& stencil, const HeatParameters& parameters, const HeatState& state,
                   uint32_t first_tile, uint32_t end_tile) {
  HWY_DYNAMIC_DISPATCH(announce_heat)(stencil, parameters, state, first_tile, end_tile);
}

uint32_t sweep_heat(const Stencil& stencil, const HeatParameters& parameters,
                    const HeatState& state, float horizon) {
  return HWY_DYNAMIC_DISPATCH(sweep_heat)(stencil, parameters, state, horizon);
}

}  // namespace isofront
#endif
