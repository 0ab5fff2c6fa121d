#include "core/kernels/cotan_weights.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/cotan_weights.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/kernels/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {
namespace {

/// The least edge weight. It lets heat and integration cross every edge, also one that faces two
/// right angles or that could not be flipped.
constexpr float kLeastWeight = 1e-6F;
/// Float lengths resolve no height below about this share of a face's sides.
constexpr float kLeastHeight = 2e-7F;
/// Faces are done in runs of this many: first as vectors, and then added to their edges.
constexpr size_t kRun = 256;

using Run = std::array<std::array<float, kRun>, 3>;

/// ½ cot opposite each side. In the order of Kahan's formula for the area, needles lose no digits.
template <class D>
HWY_INLINE void half_cotangents(D d, const LocalMesh& mesh, size_t face, size_t at, Run& run) {
  const auto l0 = gather(d, mesh.length.data(), mesh.sides[0], face);
  const auto l1 = gather(d, mesh.length.data(), mesh.sides[1], face);
  const auto l2 = gather(d, mesh.length.data(), mesh.sides[2], face);
  const auto a = hn::Max(l0, hn::Max(l1, l2));
  const auto b = hn::Max(hn::Min(l0, l1), hn::Min(hn::Max(l0, l1), l2));
  const auto c = hn::Min(l0, hn::Min(l1, l2));
  const auto inverse = hn::Div(hn::Set(d, 1.0F), a);  // Keeps fourth powers in range.
  const auto product = [&](auto x, auto y)
                           HWY_ATTR { return hn::Mul(hn::Mul(x, inverse), hn::Mul(y, inverse)); };
  const auto gap = hn::Sub(a, b);
  const auto heron = hn::Mul(product(hn::Add(a, hn::Add(b, c)), hn::Sub(c, gap)),
                             product(hn::Add(a, hn::Sub(b, c)), hn::Add(c, gap)));  // (4 area)²
  const auto scale =
      hn::Div(hn::Set(d, 0.5F), hn::Sqrt(hn::Max(heron, hn::Set(d, kLeastHeight * kLeastHeight))));
  const auto store = [&](size_t i, auto side, auto next, auto last) HWY_ATTR {
    const auto most = hn::Max(next, last);
    const auto least = hn::Min(next, last);
    const auto cosine =
        hn::Add(product(hn::Sub(most, side), hn::Add(most, side)), product(least, least));
    hn::StoreU(hn::Mul(cosine, scale), d, &run[i][at]);
  };
  store(0, l0, l1, l2);
  store(1, l1, l2, l0);
  store(2, l2, l0, l1);
}

}  // namespace

void add_cotan_weights(const LocalMesh& mesh, std::span<float> weights) {
  Run run{};
  for (size_t first = 0; first < mesh.faces(); first += kRun) {
    const size_t count = std::min(kRun, mesh.faces() - first);
    for_each_vector(
        count, [&](auto d, size_t f) HWY_ATTR { half_cotangents(d, mesh, first + f, f, run); });
    for (size_t i = 0; i < 3; ++i) {
      const Indices side = mesh.sides[i];
      for (size_t f = 0; f < count; ++f) weights[side[first + f]] += run[i][f];
    }
  }
  for (float& weight : weights) weight = weight > kLeastWeight ? weight : kLeastWeight;
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(add_cotan_weights);

std::vector<float> cotan_weights(const LocalMesh& mesh) {
  std::vector<float> weights(mesh.edges());
  HWY_DYNAMIC_DISPATCH(add_cotan_weights)(mesh, weights);
  return weights;
}

}  // namespace isofront
#endif
