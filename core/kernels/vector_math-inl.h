// Gathers and short polynomials for the kernels. Highway includes this once per instruction set.
#if defined(ISOFRONT_VECTOR_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef ISOFRONT_VECTOR_MATH_INL_H
#undef ISOFRONT_VECTOR_MATH_INL_H
#else
#define ISOFRONT_VECTOR_MATH_INL_H
#endif

#include <hwy/highway.h>

#include "core/kernels/stencil.h"

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Floats in the widest vector that divides a tile.
using Wide = hn::CappedTag<float, kTile>;

/// `values[indices[i]]` and on, a lane each.
template <class D>
HWY_INLINE hn::Vec<D> gather(D d, const float* values, const io::Indices& indices, size_t i) {
  const hn::RebindToSigned<D> di;
  if (indices.is_wide()) {
    const auto wide = hn::LoadU(hn::RebindToUnsigned<D>(), indices.wide() + i);
    return hn::GatherIndex(d, values, hn::BitCast(di, wide));
  }
#if HWY_TARGET == HWY_AVX2
  // Processors without AVX-512 gather slowly: on Zen 3, eight loads take half the time.
  if constexpr (hn::MaxLanes(D()) == 8) {
    const auto at = [&](size_t lane)
                        HWY_ATTR { return hn::Set(d, values[indices.narrow()[i + lane]]).raw; };
    const auto four = [&](size_t lane) HWY_ATTR {
      return _mm256_blend_ps(_mm256_blend_ps(at(lane), at(lane + 1), 0x22),
                             _mm256_blend_ps(at(lane + 2), at(lane + 3), 0x88), 0xCC);
    };
    return {_mm256_blend_ps(four(0), four(4), 0xF0)};
  }
#endif
  const auto narrow = hn::LoadU(hn::Rebind<uint16_t, D>(), indices.narrow() + i);
  return hn::GatherIndex(d, values, hn::PromoteTo(di, narrow));
}

/// `values[i]` and on, a lane each.
template <class D>
HWY_INLINE hn::Vec<D> widen(D d, std::span<const BFloat16> values, size_t i) {
  const auto halves = hn::LoadU(hn::Rebind<uint16_t, D>(), &values[i].bits);
  return hn::BitCast(d, hn::ShiftLeft<16>(hn::PromoteTo(hn::RebindToSigned<D>(), halves)));
}

/// Calls `body(tag, i)` so that its lanes cover each of `count` elements once.
template <class Body>
HWY_INLINE void for_each_vector(size_t count, const Body& body) {
  const Wide d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) body(d, i);
  for (; i < count; ++i) body(hn::CappedTag<float, 1>(), i);
}

/// 2ˣ for x ≤ 0, to a relative 1.2e-4; 2⁻⁸⁰ below that, which no weight makes subnormal. The heat
/// is relaxed to a tolerance of a thousand times that error.
template <class D, class V>
HWY_INLINE V exp2_of_negative(D d, V x) {
  const hn::RebindToSigned<D> di;
  // Adding 1.5 × 2²³ rounds to a whole number, and leaves that in the low bits.
  const V shift = hn::Set(d, 12582912.0F);
  x = hn::Max(x, hn::Set(d, -80.0F));
  const V shifted = hn::Add(x, shift);
  const V f = hn::Sub(x, hn::Sub(shifted, shift));
  V p = hn::MulAdd(hn::Set(d, 0.05500893F), f, hn::Set(d, 0.24221097F));
  p = hn::MulAdd(p, f, hn::Set(d, 0.69328293F));
  p = hn::MulAdd(p, f, hn::Set(d, 1.0F));
  return hn::BitCast(d, hn::Add(hn::BitCast(di, p), hn::ShiftLeft<23>(hn::BitCast(di, shifted))));
}

/// log₂ x for normal x > 0, to 2e-5.
template <class D, class V>
HWY_INLINE V log2_of_positive(D d, V x) {
  const hn::RebindToSigned<D> di;
  // x = 2ᵉ·m with √½ ≤ m < √2.
  const auto e = hn::ShiftRight<23>(hn::Sub(hn::BitCast(di, x), hn::Set(di, 0x3F3504F3)));
  const V m = hn::BitCast(d, hn::Sub(hn::BitCast(di, x), hn::ShiftLeft<23>(e)));
  // log₂ m = 2·artanh(s) / ln 2, where |s| < 0.172.
  const V s = hn::Div(hn::Sub(m, hn::Set(d, 1.0F)), hn::Add(m, hn::Set(d, 1.0F)));
  const V p = hn::MulAdd(hn::Mul(s, s), hn::Set(d, 0.98353F), hn::Set(d, 2.88523F));
  return hn::MulAdd(s, p, hn::ConvertTo(d, e));
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
