#include "core/kernels/edge_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/edge_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/kernels/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {

void edge_differences(const LocalMesh& mesh, std::span<const float> phi,
                      std::span<float> differences) {
  for_each_vector(mesh.edges(), [&](auto d, size_t e) HWY_ATTR {
    hn::StoreU(hn::Sub(gather(d, phi.data(), mesh.to, e), gather(d, phi.data(), mesh.from, e)), d,
               &differences[e]);
  });
}

void inverse_gradient_norms(const LocalMesh& mesh, std::span<const float> differences,
                            std::span<float> inverse_norms, std::span<float> weights) {
  for_each_vector(mesh.faces(), [&](auto d, size_t f) HWY_ATTR {
    const auto l0 = gather(d, mesh.length.data(), mesh.sides[0], f);
    const auto l1 = gather(d, mesh.length.data(), mesh.sides[1], f);
    const auto l2 = gather(d, mesh.length.data(), mesh.sides[2], f);
    const auto d0 = gather(d, differences.data(), mesh.sides[0], f);
    const auto d1 = gather(d, differences.data(), mesh.sides[1], f);
    const auto d2 = hn::Neg(gather(d, differences.data(), mesh.sides[2], f));

    // Name the corners A, B and C so that AB is the shortest side. On that base a needle loses no
    // precision.
    const auto is0 = hn::Le(l0, hn::Min(l1, l2));
    const auto is1 = hn::Le(l1, l2);
    const auto pick = [&](auto if0, auto if1, auto if2) HWY_ATTR {
      return hn::IfThenElse(is0, if0, hn::IfThenElse(is1, if1, if2));
    };
    const auto ab = pick(l0, l1, l2);
    const auto bc = pick(l1, l2, l0);
    const auto ca = pick(l2, l0, l1);
    const auto foot =
        hn::Div(hn::MulAdd(hn::Sub(ca, bc), hn::Add(ca, bc), hn::Mul(ab, ab)), hn::Add(ab, ab));
    const auto least_height = hn::Mul(ca, hn::Set(d, 3e-4F));  // What float lengths resolve.
    const auto height = hn::Sqrt(hn::Max(hn::Mul(hn::Sub(ca, foot), hn::Add(ca, foot)),
                                         hn::Mul(least_height, least_height)));

    const auto longest = hn::Max(bc, ca);
    const auto shape = hn::Div(hn::Mul(ab, height), hn::Mul(longest, longest));
    const auto share = hn::Min(hn::Set(d, 1.0F), hn::Mul(shape, hn::Set(d, 1 / kFullWeightShape)));
    hn::StoreU(hn::Mul(share, share), d, &weights[f]);

    const auto along = hn::Div(pick(d0, d1, d2), ab);
    const auto across = hn::Div(hn::MulAdd(along, foot, pick(d2, d0, d1)), height);
    const auto norm = hn::Sqrt(hn::MulAdd(along, along, hn::Mul(across, across)));
    hn::StoreU(hn::IfThenElseZero(hn::Gt(norm, hn::Zero(d)), hn::Div(hn::Set(d, 1.0F), norm)), d,
               &inverse_norms[f]);
  });
}

void admm_face_step(const LocalMesh& mesh, std::span<const float> x,
                    std::span<const float> compliance, bool first, const FaceCurls& curls,
                    std::span<float> corrections) {
  // `remember` turns the curl of x into s + r.
  const auto step = [&](auto remember) HWY_ATTR {
    for_each_vector(mesh.faces(), [&, sides = mesh.sides](auto d, size_t f) HWY_ATTR {
      const auto at = [&](std::span<const float> values, size_t side)
                          HWY_ATTR { return gather(d, values.data(), sides[side], f); };
      const auto curl = hn::Sub(hn::Add(at(x, 0), at(x, 1)), at(x, 2));
      const auto total = hn::Add(hn::Add(at(compliance, 0), at(compliance, 1)), at(compliance, 2));
      hn::StoreU(hn::Div(remember(d, f, curl), total), d, &corrections[f]);
    });
  };
  if (first) {
    return step([&](auto d, size_t f, auto curl) HWY_ATTR {
      if (curls.sums.empty()) return curl;
      hn::StoreU(curl, d, &curls.of_targets[f]);
      hn::StoreU(hn::Zero(d), d, &curls.sums[f]);
      return curl;
    });
  }
  step([&](auto d, size_t f, auto of_offsets) HWY_ATTR {
    const auto curl = hn::Add(of_offsets, hn::LoadU(d, &curls.of_targets[f]));
    const auto sum = hn::Add(curl, hn::LoadU(d, &curls.sums[f]));
    hn::StoreU(sum, d, &curls.sums[f]);
    return hn::Add(sum, curl);
  });
}

void admm_edge_step(std::span<const float> mean_corrections, std::span<const float> compliance,
                    float penalty, std::span<float> offsets) {
  const float kept = penalty / (1 + penalty);
#pragma omp simd
  for (size_t e = 0; e < offsets.size(); ++e) {
    offsets[e] = kept * (offsets[e] - compliance[e] * mean_corrections[e]);
  }
}

void count_upwind(const Stencil& stencil, std::span<const float> phi, std::span<int32_t> counts) {
  const Wide d;
  const hn::RebindToSigned<Wide> di;
  for (uint32_t slot = 0; slot < stencil.own_slots(); slot += hn::Lanes(d)) {
    const auto here = hn::LoadU(d, &phi[slot]);
    auto count = hn::Zero(di);
    for (size_t entry = stencil.first_entry(slot); entry < stencil.end_entry(slot);
         entry += kTile) {
      const auto lower = hn::Lt(gather(d, phi.data(), stencil.neighbours, entry), here);
      count = hn::Sub(count, hn::BitCast(di, hn::VecFromMask(d, lower)));
    }
    hn::StoreU(count, di, &counts[slot]);
  }
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(edge_differences);
HWY_EXPORT(inverse_gradient_norms);
HWY_EXPORT(admm_face_step);
HWY_EXPORT(admm_edge_step);
HWY_EXPORT(count_upwind);

void edge_differences(const LocalMesh& mesh, std::span<const float> phi,
                      std::span<float> differences) {
  HWY_DYNAMIC_DISPATCH(edge_differences)(mesh, phi, differences);
}

void inverse_gradient_norms(const LocalMesh& mesh, std::span<const float> differences,
                            std::span<float> inverse_norms, std::span<float> weights) {
  HWY_DYNAMIC_DISPATCH(inverse_gradient_norms)(mesh, differences, inverse_norms, weights);
}

void admm_face_step(const LocalMesh& mesh, std::span<const float> x,
                    std::span<const float> compliance, bool first, const FaceCurls& curls,
                    std::span<float> corrections) {
  HWY_DYNAMIC_DISPATCH(admm_face_step)(mesh, x, compliance, first, curls, corrections);
}

void admm_edge_step(std::span<const float> mean_corrections, std::span<const float> compliance,
                    float penalty, std::span<float> offsets) {
  HWY_DYNAMIC_DISPATCH(admm_edge_step)(mean_corrections, compliance, penalty, offsets);
}

void count_upwind(const Stencil& stencil, std::span<const float> phi, std::span<int32_t> counts) {
  HWY_DYNAMIC_DISPATCH(count_upwind)(stencil, phi, counts);
}

}  // namespace isofront
#endif
