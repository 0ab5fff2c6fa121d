// Each kernel against its scalar formula, on every instruction set that this processor has.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <numbers>

#include "bench/kernels/sample_block.h"
#include "bench/kernels/scalar_kernels.h"
#include "core/kernels/cotan_weights.h"
#include "core/kernels/edge_kernels.h"

namespace isofront::bench {
namespace {

constexpr double kSharpness = SampleHeat::kParameters.sharpness;

class Kernels : public testing::TestWithParam<std::tuple<int64_t, bool>> {
 protected:
  Kernels() { hwy::SetSupportedTargetsForTest(std::get<0>(GetParam())); }
  ~Kernels() override { hwy::SetSupportedTargetsForTest(0); }

  /// An odd number of hub faces leaves the vectors a remainder.
  const SampleBlock block{{32, 6, 21, std::get<1>(GetParam())}};
  const Stencil& stencil = block.stencil;
  const LocalMesh& mesh = block.mesh;
};

INSTANTIATE_TEST_SUITE_P(, Kernels,
                         testing::Combine(testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                                          testing::Bool()),
                         [](const auto& test) {
                           return hwy::TargetName(std::get<0>(test.param)) +
                                  std::string(std::get<1>(test.param) ? "Narrow" : "Wide");
                         });

TEST_P(Kernels, MassIsTheBesselSum) {
  Stencil plain = stencil;
  const std::vector<uint16_t> none(stencil.own_tiles);
  plain.stretched = none;
  std::vector<float> log_mass(stencil.own_slots());
  compute_log_mass(plain, block.lengths, kSharpness, log_mass);
  for (uint32_t v = 0; v < log_mass.size(); ++v) {
    ASSERT_NEAR(log_mass[v] * std::numbers::ln2,
                scalar::log_mass(stencil, block.lengths, kSharpness, v), 5e-4)
        << v;
  }
}

TEST_P(Kernels, SweepUpdatesTileAfterTile) {
  Stencil plain = stencil;
  const std::vector<uint16_t> none(stencil.own_tiles);
  plain.stretched = none;
  SampleHeat heat(block);
  compute_log_mass(plain, block.lengths, kSharpness, heat.log_mass);
  ASSERT_EQ(sweep_heat(plain, {}, SampleHeat::kParameters, heat.state(), 0), stencil.own_tiles);

  std::vector<float> phi = block.phi;
  for (uint32_t first = 0; first < stencil.own_slots(); first += kTile) {
    for (uint32_t v = first; v < first + kTile; ++v) {
      const double mass = scalar::log_mass(stencil, block.lengths, kSharpness, v);
      const double update = scalar::heat_update(stencil, phi, mass, kSharpness, v);
      ASSERT_NEAR(heat.phi[v], std::min<double>(phi[v], update), 6e-4) << v;
    }
    std::copy_n(&heat.phi[first], kTile, &phi[first]);
  }
  EXPECT_NE(phi, block.phi);
}

TEST_P(Kernels, StretchedVerticesTakeTheShortestWayThroughAFace) {
  size_t compared = 0;
  for (uint32_t tile = 0; tile < stencil.own_tiles; ++tile) {
    for (const uint32_t v : {tile * kTile + 3, tile * kTile + 12}) {
      if (!stencil.is_stretched(v)) continue;
      SampleHeat heat(block);
      std::ranges::fill(heat.log_mass, std::numeric_limits<float>::infinity());
      std::ranges::fill(heat.due, kCold);
      heat.due[tile] = 0;
      heat.phi[v] = kCold;
      double expected = kCold;
      const std::vector<float> before = heat.phi;
      sweep_heat(stencil, block.fans, SampleHeat::kParameters, heat.state(), 0);
      double least = kCold;
      for (size_t f = 0; f < mesh.faces(); ++f) {
        for (size_t i = 0; i < 3; ++i) {
          if (mesh.corners(f)[i] != v) continue;
          expected = std::min(expected, scalar::hopf_lax(mesh, before, f, i));
          least = std::min(least, scalar::hopf_lax(mesh, heat.phi, f, i));
        }
      }
      // Its neighbours in the tile may have been updated before it, or after.
      ASSERT_LE(heat.phi[v], expected + 1e-3) << v;
      ASSERT_GE(heat.phi[v], least - 1e-3) << v;
      compared += expected - least < 1e-3 ? 1 : 0;
    }
  }
  EXPECT_GT(compared, 20);
}

TEST_P(Kernels, OnlyAFallBeyondTheToleranceMakesNeighboursDue) {
  SampleHeat heat(block);
  std::ranges::fill(heat.due, kCold);
  const uint32_t fallen = 10 * kTile + 15;
  heat.phi[fallen] -= 0.1F;  // The tolerance is 0.1 × 1.1 / 1.2.
  heat.phi[30 * kTile] -= 0.09F;
  announce_heat(stencil, SampleHeat::kParameters, heat.state(), 0, stencil.tiles());

  std::vector<float> expected(heat.due.size(), kCold);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    if (mesh.from[e] == fallen) expected[mesh.to[e] / kTile] = heat.phi[fallen];
    if (mesh.to[e] == fallen) expected[mesh.from[e] / kTile] = heat.phi[fallen];
  }
  EXPECT_EQ(heat.due, expected);
}

TEST_P(Kernels, GradientNormsAndAdmmSteps) {
  std::vector<float> x(mesh.edges());
  std::vector<float> norms(mesh.faces());
  std::vector<float> weights(mesh.faces());
  edge_differences(mesh, block.phi, x);
  inverse_gradient_norms(mesh, x, norms, weights);
  for (size_t f = 0; f < mesh.faces(); ++f) {
    ASSERT_NEAR(norms[f] / scalar::inverse_gradient_norm(mesh, block.phi, f), 1, 1e-3) << f;
  }
  EXPECT_EQ(weights.front(), 1);
  EXPECT_LT(weights.back(), 0.5);  // A face of the hub, about 22 long and 1 wide.

  for (size_t e = 0; e < x.size(); ++e) x[e] = std::sin(static_cast<float>(e));
  std::vector<float> sums(mesh.faces(), 7);
  std::vector<float> of_targets(mesh.faces());
  std::vector<float> corrections(mesh.faces());
  const std::vector<float> no_offsets(x.size());
  for (const bool first : {true, false}) {
    admm_face_step(mesh, first ? x : no_offsets, mesh.length, first, {of_targets, sums},
                   corrections);
    for (size_t f = 0; f < mesh.faces(); ++f) {
      const double sum = first ? 0 : scalar::curl(mesh, x, f);
      ASSERT_NEAR(sums[f], sum, 1e-6);
      ASSERT_NEAR(corrections[f], scalar::admm_correction(mesh, x, mesh.length, sum, f), 1e-6);
    }
  }

  const std::vector<float> before = x;
  admm_edge_step(std::vector<float>(x.size(), 0.25), mesh.length, 9, x);
  for (size_t e = 0; e < x.size(); ++e) {
    ASSERT_NEAR(x[e], 9 * (before[e] - 0.25 * mesh.length[e]) / 10, 1e-5);
  }
}

TEST_P(Kernels, UpwindCounts) {
  std::vector<int32_t> counts(stencil.own_slots());
  count_upwind(stencil, block.phi, counts);
  for (uint32_t v = 0; v < stencil.own_slots(); ++v) {
    int32_t count = 0;
    for (size_t e = stencil.first_entry(v); e < stencil.end_entry(v); e += kTile) {
      count += block.phi[stencil.neighbours[e]] < block.phi[v] ? 1 : 0;
    }
    ASSERT_EQ(counts[v], count);
  }
}

TEST_P(Kernels, CotanWeightsHoldOnNeedles) {
  std::vector<double> expected(mesh.edges());
  for (size_t f = 0; f < mesh.faces(); ++f) {
    for (size_t i = 0; i < 3; ++i) {
      const double a = mesh.length[mesh.sides[i][f]];
      const double b = mesh.length[mesh.sides[(i + 1) % 3][f]];
      const double c = mesh.length[mesh.sides[(i + 2) % 3][f]];
      expected[mesh.sides[i][f]] +=
          0.5 / std::tan(std::acos((b * b + c * c - a * a) / (2 * b * c)));
    }
  }
  const std::vector<float> weights = cotan_weights(mesh);
  for (size_t e = 0; e < weights.size(); ++e) {
    ASSERT_NEAR(weights[e], std::max(expected[e], 0.0), 1e-4 * (1 + std::abs(expected[e]))) << e;
  }
}

TEST_P(Kernels, HubWaitsForASweepThatTakesItsRows) {
  SampleHeat heat(block);
  ASSERT_GT(stencil.row_starts[1], 20);
  EXPECT_EQ(sweep_heat(stencil, block.fans, SampleHeat::kParameters, heat.state(), 0, 20),
            stencil.own_tiles - 1);
  EXPECT_EQ(heat.due[0], 0);
  settle_heat(stencil, block.fans, SampleHeat::kParameters, heat.state(), 30, 5);
  EXPECT_GT(range_of(heat.due).least, 30);
}

}  // namespace
}  // namespace isofront::bench
