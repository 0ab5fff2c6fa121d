#include "core/kernels/heat_kernels.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/heat_kernels.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/kernels/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {
namespace {

using Floats = hn::Vec<Wide>;
constexpr uint32_t kLanes = hn::MaxLanes(Wide());
constexpr float kLog2E = std::numbers::log2e_v<float>;
/// Neighbours' values are kept between the two passes of an update for this many rows.
constexpr size_t kKeptRows = 16;
/// A vertex with more neighbours is a hub, and waits until the others have settled. The heat creeps
/// round a fan's rim a vertex per sweep, and to update the hub each time takes quadratic time.
constexpr uint32_t kHubRows = 64;
/// A vertex is stretched if its edges' root mean square length, weighted by area (w·l²), is this
/// many times that weighted by w, as on a grid of 2.3 : 1 cells. From there on the heat's speed
/// varies by more than 10% with its direction.
constexpr float kMostRatio = 1.3F;

/// Bit i is lane i.
HWY_INLINE uint32_t bits_of(hn::Mask<Wide> mask) {
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(Wide(), mask, bits.data());
  return uint32_t{bits[0]} | uint32_t{bits[1]} << 8U;
}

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

/// If the φ of a vertex of the tile has fallen by the tolerance, marks its neighbours as due.
HWY_INLINE void announce(const Stencil& stencil, const HeatParameters& parameters,
                         const HeatState& state, uint32_t tile) {
  const Wide d;
  const Floats share = hn::Set(d, parameters.tolerance / parameters.sharpness);
  Floats least = hn::Set(d, kCold);
  uint32_t lanes = 0;
  for (uint32_t lane = 0; lane < kTile; lane += kLanes) {
    const uint32_t slot = tile * kTile + lane;
    const Floats phi = hn::LoadU(d, &state.phi[slot]);
    const Floats announced = hn::LoadU(d, &state.announced[slot]);
    const auto fell = hn::Gt(hn::Sub(announced, phi), hn::Mul(share, widen(d, stencil.h, slot)));
    hn::StoreU(hn::IfThenElse(fell, phi, announced), d, &state.announced[slot]);
    least = hn::Min(least, hn::IfThenElse(fell, phi, least));
    lanes |= bits_of(fell) << lane;
  }
  if (lanes == 0) return;
  // Floats that are not negative are ordered like their bits, and those compare without a branch.
  const auto key = std::bit_cast<uint32_t>(hn::GetLane(hn::MinOfLanes(d, least)));
  for (uint32_t link = stencil.link_starts[tile]; link < stencil.link_starts[tile + 1]; ++link) {
    const uint32_t untouched = 0U - static_cast<uint32_t>((lanes & stencil.link_lanes[link]) == 0);
    float& due = state.due[stencil.link_tiles[link]];
    due = std::bit_cast<float>(std::min(std::bit_cast<uint32_t>(due), key | untouched));
  }
}

/// Keeps `value` above a `neighbour`'s φ whatever the rounding, so that integration finds one
/// upwind.
template <class D, class V>
HWY_INLINE V keep_above(D d, V value, V neighbour) {
  return hn::Max(value, hn::MulAdd(neighbour, hn::Set(d, 1.0F + 0x1p-22F), hn::Set(d, 1e-20F)));
}

/// Updates φ for all vertices of a tile together. Its vectors go side by side through each loop,
/// which hides their latencies.
HWY_INLINE void relax(const Stencil& stencil, const HeatState& state, float sharpness,
                      uint32_t tile) {
  using Tile = std::array<Floats, kTile / kLanes>;
  const Wide d;
  const size_t slot = size_t{tile} * kTile;
  const size_t first = size_t{stencil.row_starts[tile]} * kTile;
  const size_t rows = stencil.row_starts[tile + 1] - stencil.row_starts[tile];
  const auto neighbours = [&](size_t row, size_t v) HWY_ATTR {
    return gather(d, state.phi.data(), stencil.neighbours, first + row * kTile + v * kLanes);
  };

  std::array<Tile, kKeptRows> kept;
  Tile least;
  least.fill(hn::Set(d, kCold));
  for (size_t row = 0; row < rows; ++row) {
    hwy::Prefetch(&stencil.weights[first + row * kTile]);
    for (size_t v = 0; v < least.size(); ++v) {
      const Floats value = neighbours(row, v);
      kept[row % kKeptRows][v] = value;
      least[v] = hn::Min(least[v], value);
    }
  }

  Tile k;  // In powers of 2, not of e.
  Tile sum;
  sum.fill(hn::Set(d, 1e-30F));  // Padding has no weights, and still needs a logarithm.
  for (size_t v = 0; v < k.size(); ++v) {
    k[v] = hn::Div(hn::Set(d, sharpness * kLog2E), widen(d, stencil.h, slot + v * kLanes));
  }
  for (size_t row = 0; row < rows; ++row) {
    if (HWY_UNLIKELY(rows > kKeptRows)) {
      for (size_t v = 0; v < k.size(); ++v) kept[row % kKeptRows][v] = neighbours(row, v);
    }
    for (size_t v = 0; v < k.size(); ++v) {
      const Floats heat =
          exp2_of_negative(d, hn::Mul(k[v], hn::Sub(least[v], kept[row % kKeptRows][v])));
      sum[v] =
          hn::MulAdd(widen(d, stencil.weights, first + row * kTile + v * kLanes), heat, sum[v]);
    }
  }

  for (size_t v = 0; v < k.size(); ++v) {
    const size_t at = slot + v * kLanes;
    const Floats decay = hn::Sub(hn::LoadU(d, &state.log_mass[at]), log2_of_positive(d, sum[v]));
    const Floats reach = hn::Mul(widen(d, stencil.h, at), hn::Set(d, 1 / (sharpness * kLog2E)));
    const Floats value = keep_above(d, hn::MulAdd(decay, reach, least[v]), least[v]);
    hn::StoreU(hn::Min(hn::LoadU(d, &state.phi[at]), value), d, &state.phi[at]);
  }
}

/// The Hopf-Lax update through each of the faces from `entry` on.
template <class D>
HWY_INLINE hn::Vec<D> through_faces(D d, const Fans& fans, const float* phi, size_t entry) {
  const auto one = hn::Set(d, 1.0F);
  const auto phi0 = gather(d, phi, fans.corners[0], entry);
  const auto phi1 = gather(d, phi, fans.corners[1], entry);
  const auto spoke0 = hn::LoadU(d, &fans.spokes[0][entry]);
  const auto spoke1 = hn::LoadU(d, &fans.spokes[1][entry]);
  const auto by_edge = hn::Min(hn::Add(phi0, spoke0), hn::Add(phi1, spoke1));

  // The base runs from corner 0 along x, and the vertex is at (x, y). A straight front whose
  // direction has the cosine c and the sine s reaches it through the base, or not at all.
  const auto base = hn::LoadU(d, &fans.bases[entry]);
  const auto inverse = hn::Div(one, base);
  const auto twice_x =
      hn::MulAdd(hn::Mul(hn::Sub(spoke0, spoke1), inverse), hn::Add(spoke0, spoke1), base);
  const auto x = hn::Mul(twice_x, hn::Set(d, 0.5F));
  const auto y = hn::Sqrt(hn::ZeroIfNegative(hn::Mul(hn::Sub(spoke0, x), hn::Add(spoke0, x))));
  const auto c = hn::Max(hn::Neg(one), hn::Min(one, hn::Mul(hn::Sub(phi1, phi0), inverse)));
  const auto s = hn::Sqrt(hn::ZeroIfNegative(hn::NegMulAdd(c, c, one)));
  const auto crossing = hn::MulSub(x, s, hn::Mul(c, y));  // Its place on the base, times s.
  const auto inside = hn::And(hn::Gt(crossing, hn::Zero(d)), hn::Lt(crossing, hn::Mul(base, s)));
  const auto through = hn::Add(phi0, hn::MulAdd(c, x, hn::Mul(s, y)));
  const auto best = hn::Min(by_edge, hn::IfThenElse(inside, through, by_edge));
  return keep_above(d, best, hn::Min(phi0, phi1));
}

/// Updates the stretched `lanes` of a tile together, each with its faces side by side.
HWY_NOINLINE void relax_stretched(const Fans& fans, uint32_t lanes, std::span<float> phi,
                                  uint32_t tile) {
  if (fans.first_fans.empty()) return;
  const hn::CappedTag<float, kFanRow> row;
  const Wide d;
  std::array<float, kTile> values;
  values.fill(kCold);
  for (uint32_t fan = fans.first_fans[tile]; lanes != 0; lanes &= lanes - 1, ++fan) {
    auto best = hn::Set(row, kCold);
    for (size_t entry = size_t{fans.row_starts[fan]} * kFanRow;
         entry < size_t{fans.row_starts[fan + 1]} * kFanRow; entry += hn::Lanes(row)) {
      best = hn::Min(best, through_faces(row, fans, phi.data(), entry));
    }
    values[std::countr_zero(lanes)] = hn::GetLane(hn::MinOfLanes(row, best));
  }
  for (uint32_t lane = 0; lane < kTile; lane += kLanes) {
    float* at = &phi[size_t{tile} * kTile + lane];
    hn::StoreU(hn::Min(hn::LoadU(d, at), hn::LoadU(d, &values[lane])), d, at);
  }
}

}  // namespace

void find_stretched(const Stencil& stencil, std::span<const float> lengths,
                    std::span<uint16_t> lanes) {
  const Wide d;
  for (uint32_t slot = 0; slot < stencil.own_slots(); slot += hn::Lanes(d)) {
    Floats longest = hn::Set(d, 1e-30F);  // The unit, which keeps fourth powers in range.
    for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
      longest = hn::Max(longest, hn::LoadU(d, &lengths[e]));
    }
    const Floats inverse = hn::Div(hn::Set(d, 1.0F), longest);
    Floats total = hn::Zero(d);  // Σ w
    Floats second = total;       // Σ w·l²
    Floats fourth = total;       // Σ w·l⁴
    for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
      const Floats weight = widen(d, stencil.weights, e);
      const Floats length = hn::Mul(hn::LoadU(d, &lengths[e]), inverse);
      const Floats square = hn::Mul(length, length);
      total = hn::Add(total, weight);
      second = hn::MulAdd(weight, square, second);
      fourth = hn::MulAdd(hn::Mul(weight, square), square, fourth);
    }
    const Floats limit = hn::Mul(second, hn::Set(d, kMostRatio));
    lanes[slot / kTile] |= bits_of(hn::Gt(hn::Mul(total, fourth), hn::Mul(limit, limit)))
                           << slot % kTile;
  }
}

void compute_log_mass(const Stencil& stencil, std::span<const float> lengths, float sharpness,
                      std::span<float> log_mass) {
  const Wide d;
  for (uint32_t slot = 0; slot < stencil.own_slots(); slot += hn::Lanes(d)) {
    const Floats k = hn::Div(hn::Set(d, sharpness), widen(d, stencil.h, slot));
    Floats top = hn::Zero(d);
    for (size_t entry = stencil.first_entry(slot); entry < stencil.end_entry(slot);
         entry += kTile) {
      top = hn::Max(top, hn::Mul(k, hn::LoadU(d, &lengths[entry])));
    }
    Floats sum = hn::Set(d, 1e-30F);
    for (size_t entry = stencil.first_entry(slot); entry < stencil.end_entry(slot);
         entry += kTile) {
      const Floats z = hn::Min(top, hn::Mul(k, hn::LoadU(d, &lengths[entry])));
      sum = hn::MulAdd(widen(d, stencil.weights, entry), scaled_bessel(d, z, top), sum);
    }
    hn::StoreU(hn::MulAdd(top, hn::Set(d, kLog2E), log2_of_positive(d, sum)), d, &log_mass[slot]);
  }
  for (uint32_t tile = 0; tile < stencil.own_tiles; ++tile) {
    for (uint32_t lanes = stencil.stretched[tile]; lanes != 0; lanes &= lanes - 1) {
      log_mass[tile * kTile + std::countr_zero(lanes)] = std::numeric_limits<float>::infinity();
    }
  }
}

void announce_heat(const Stencil& stencil, const HeatParameters& parameters, const HeatState& state,
                   uint32_t first_tile, uint32_t end_tile) {
  for (uint32_t tile = first_tile; tile < end_tile; ++tile) {
    announce(stencil, parameters, state, tile);
  }
}

uint32_t sweep_heat(const Stencil& shared_stencil, const Fans& fans,
                    const HeatParameters& shared_parameters, const HeatState& shared_state,
                    float horizon, uint32_t most_rows) {
  // Local copies, so that the compiler need not reload them after each store.
  const Stencil stencil = shared_stencil;
  const HeatParameters parameters = shared_parameters;
  const HeatState state = shared_state;
  const Wide d;
  uint32_t updated = 0;
  for (uint32_t first = 0; first < stencil.own_tiles; first += kLanes) {
    const auto due_from = [&](uint32_t lane) HWY_ATTR {
      return bits_of(hn::Le(hn::LoadU(d, &state.due[first]), hn::Set(d, horizon))) >> lane << lane;
    };
    for (uint32_t due = due_from(0); due != 0;) {
      const uint32_t lane = std::countr_zero(due);
      const uint32_t tile = first + lane;
      if (HWY_LIKELY(stencil.row_starts[tile + 1] - stencil.row_starts[tile] <= most_rows)) {
        state.due[tile] = kCold;
        const uint16_t stretched = stencil.stretched[tile];
        if (stretched != UINT16_MAX) relax(stencil, state, parameters.sharpness, tile);
        if (stretched != 0) relax_stretched(fans, stretched, state.phi, tile);
        announce(stencil, parameters, state, tile);
        ++updated;
      }
      // Looking again would wait for this tile's result, so do that only when nothing else is
      // known.
      due &= due - 1;
      if (due == 0) due = due_from(lane + 1);
    }
  }
  return updated;
}

ValueRange range_of(std::span<const float> values) {
  const Wide d;
  Floats least = hn::Set(d, kCold);
  Floats most = hn::Zero(d);
  size_t i = 0;
  for (; i + kTile <= values.size(); i += kTile) {
    Floats low = hn::LoadU(d, &values[i]);
    Floats high = low;
    for (size_t lane = kLanes; lane < kTile; lane += kLanes) {
      low = hn::Min(low, hn::LoadU(d, &values[i + lane]));
      high = hn::Max(high, hn::LoadU(d, &values[i + lane]));
    }
    least = hn::Min(least, low);
    most = hn::Max(most, high);
  }
  ValueRange range{hn::GetLane(hn::MinOfLanes(d, least)), hn::GetLane(hn::MaxOfLanes(d, most))};
  for (const float value : values.subspan(i)) {
    range = {std::min(range.least, value), std::max(range.most, value)};
  }
  return range;
}

uint64_t settle_heat(const Stencil& stencil, const Fans& fans, const HeatParameters& parameters,
                     const HeatState& state, float horizon, float lead) {
  for (uint64_t updated = 0;;) {
    const float least = HWY_NAMESPACE::range_of(state.due).least;
    if (least > horizon) return updated;
    const auto sweep = [&](uint32_t most_rows) HWY_ATTR {
      return HWY_NAMESPACE::sweep_heat(stencil, fans, parameters, state,
                                       std::min(horizon, least + lead), most_rows);
    };
    const uint32_t swept = sweep(kHubRows);
    updated += swept > 0 ? swept : sweep(UINT32_MAX);
  }
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(compute_log_mass);
HWY_EXPORT(announce_heat);
HWY_EXPORT(sweep_heat);
HWY_EXPORT(find_stretched);
HWY_EXPORT(settle_heat);
HWY_EXPORT(range_of);

void find_stretched(const Stencil& stencil, std::span<const float> lengths,
                    std::span<uint16_t> lanes) {
  HWY_DYNAMIC_DISPATCH(find_stretched)(stencil, lengths, lanes);
}

uint64_t settle_heat(const Stencil& stencil, const Fans& fans, const HeatParameters& parameters,
                     const HeatState& state, float horizon, float lead) {
  return HWY_DYNAMIC_DISPATCH(settle_heat)(stencil, fans, parameters, state, horizon, lead);
}

ValueRange range_of(std::span<const float> values) {
  return HWY_DYNAMIC_DISPATCH(range_of)(values);
}

void compute_log_mass(const Stencil& stencil, std::span<const float> lengths, float sharpness,
                      std::span<float> log_mass) {
  HWY_DYNAMIC_DISPATCH(compute_log_mass)(stencil, lengths, sharpness, log_mass);
}

void announce_heat(const Stencil& stencil, const HeatParameters& parameters, const HeatState& state,
                   uint32_t first_tile, uint32_t end_tile) {
  HWY_DYNAMIC_DISPATCH(announce_heat)(stencil, parameters, state, first_tile, end_tile);
}

uint32_t sweep_heat(const Stencil& stencil, const Fans& fans, const HeatParameters& parameters,
                    const HeatState& state, float horizon, uint32_t most_rows) {
  return HWY_DYNAMIC_DISPATCH(sweep_heat)(stencil, fans, parameters, state, horizon, most_rows);
}

}  // namespace isofront
#endif
