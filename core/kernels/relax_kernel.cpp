#include "core/kernels/relax_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/relax_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, kTile>;
using Words = hn::RebindToUnsigned<Doubles>;

template <class Index>
HWY_INLINE hn::Vec<Words> gather_words(const uint64_t* words, const Index* indices) {
  const Words d;
#if HWY_TARGET == HWY_AVX2
  // Processors without AVX-512 gather slowly.
  const auto at = [&](size_t lane) HWY_ATTR { return hn::Set(d, words[indices[lane]]).raw; };
  return {_mm256_blend_epi32(_mm256_blend_epi32(at(0), at(1), 0x0C),
                             _mm256_blend_epi32(at(2), at(3), 0xC0), 0xF0)};
#else
  HWY_ALIGN int64_t wide[hn::MaxLanes(d)];  // NOLINT(*-avoid-c-arrays): it takes the alignment.
  std::copy_n(indices, hn::Lanes(d), wide);
  return hn::GatherIndex(d, words, hn::Load(hn::RebindToSigned<Words>(), wide));
#endif
}

/// Assumes that each vertex's neighbours share its epoch, and repeats the update where they do not.
template <class Index>
void relax_slots(const HeatRows& rows, const Index* neighbours, std::span<const WideFloat> heat,
                 uint32_t begin, uint32_t end, std::span<WideFloat> next) {
  const Doubles d;
  const Words dw;
  const auto lanes = static_cast<uint32_t>(hn::Lanes(d));
  const auto* words = reinterpret_cast<const uint64_t*>(heat.data());
  const float* weights = rows.weights.data();
  const Stencil stencil = rows.stencil;
  const auto epoch_mask = hn::Set(dw, WideFloat::kEpochMask);

  for (uint32_t slot = begin / lanes * lanes; slot < end; slot += lanes) {
    const auto epoch = hn::And(hn::LoadU(dw, words + slot), epoch_mask);
    auto sum = hn::Zero(d);
    auto strays = hn::Zero(dw);
    for (size_t e = stencil.first_entry(slot), last = stencil.end_entry(slot); e < last;
         e += kTile) {
      const auto word = gather_words(words, neighbours + e);
      const auto weight = hn::PromoteTo(d, hn::LoadU(hn::Rebind<float, Doubles>(), weights + e));
      sum = hn::MulAdd(weight, hn::BitCast(d, hn::AndNot(epoch_mask, word)), sum);
      strays = hn::Or(strays, hn::IfThenZeroElse(hn::Eq(word, hn::Zero(dw)), hn::Xor(word, epoch)));
    }
    const auto value = hn::Mul(sum, hn::LoadU(d, &rows.inverse_diagonal[slot]));
    const auto rounded = hn::Add(hn::BitCast(dw, value), hn::Set(dw, WideFloat::kEpochMask / 2));
    hn::StoreU(hn::Or(hn::AndNot(epoch_mask, rounded), epoch), dw,
               reinterpret_cast<uint64_t*>(&next[slot]));

    const auto in_range = hn::And(hn::Ge(hn::Abs(value), hn::Set(d, WideFloat::kLeast)),
                                  hn::Lt(hn::Abs(value), hn::Set(d, WideFloat::kMost)));
    const auto one_epoch = hn::Eq(hn::And(strays, epoch_mask), hn::Zero(dw));
    if (HWY_LIKELY(hn::AllTrue(d, hn::And(in_range, hn::RebindMask(d, one_epoch))))) continue;
    for (uint32_t v = std::max(slot, begin); v < std::min(slot + lanes, end); ++v) {
      next[v] = relaxed_heat(rows, heat, v);
    }
  }
}

void relax_heat(const HeatRows& rows, std::span<const WideFloat> heat, uint32_t begin, uint32_t end,
                std::span<WideFloat> next) {
  const io::Indices& neighbours = rows.stencil.neighbours;
  if (neighbours.is_wide()) return relax_slots(rows, neighbours.wide(), heat, begin, end, next);
  relax_slots(rows, neighbours.narrow(), heat, begin, end, next);
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(relax_heat);

void relax_heat(const HeatRows& rows, std::span<const WideFloat> heat, uint32_t begin, uint32_t end,
                std::span<WideFloat> next) {
  HWY_DYNAMIC_DISPATCH(relax_heat)(rows, heat, begin, end, next);
}

WideFloat relaxed_heat(const HeatRows& rows, std::span<const WideFloat> heat, uint32_t slot,
                       double source) {
  const Stencil& stencil = rows.stencil;
  const WideFloat initial(source);
  int epoch = initial.epoch();
  for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
    if (rows.weights[e] != 0) epoch = std::max(epoch, heat[stencil.neighbours[e]].epoch());
  }
  double sum = initial.in_epoch(epoch);
  for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
    if (rows.weights[e] != 0) sum += rows.weights[e] * heat[stencil.neighbours[e]].in_epoch(epoch);
  }
  return WideFloat(sum * rows.inverse_diagonal[slot], epoch);
}

}  // namespace isofront
#endif
