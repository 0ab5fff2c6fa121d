// The paper preset and the face formulation, streamed, against the in-memory oracles.
#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <cmath>

#include "bench/reference/face_solver.h"
#include "core/api/parameters.h"
#include "core/api/settings.h"
#include "core/kernels/wide_float.h"
#include "core/solve/solve_levels.h"
#include "tests/support/many_threads.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Of a 36 × 36 grid, the first working set holds about ten sweeps, `kTiny`'s one, and the second
/// none.
constexpr Granularity kFewSweeps{256, 512 * io::kKiB};
constexpr Granularity kNoSweep{128, 32 * io::kKiB};

Mesh bumpy_grid(uint32_t side) {
  return moved(jittered_grid(side, 0.1, 1), [](auto& p) {
    p = {p[0] - p[1] / 2, p[1] * 0.9, 2 * std::sin(p[0] / 5) * std::sin(p[1] / 7)};
  });
}

struct Expected {
  std::vector<double> distances;
  double heat_residual = 0;
  reference::Residuals residuals;
};

Expected by_oracle(const Mesh& mesh, const Setup& setup) {
  const SolveOptions& options = setup.solve;
  const reference::Surface surface(mesh);
  const std::vector<uint32_t> sources(setup.sources.vertices.begin(), setup.sources.vertices.end());
  const auto levels = reference::breadth_first_levels(surface, sources);
  auto heat = reference::diffuse_heat(surface, levels, options.smoothing, options.heat_sweeps);
  Expected expected{{}, reference::heat_residual(surface, levels, options.smoothing, heat)};
  for (long double& u : heat) u = -u;

  std::vector<double> x;
  if (options.formulation == Formulation::kFace) {
    x = reference::face_admm(mesh, surface, reference::unit_gradients(mesh, surface, heat),
                             options.admm_iterations, options.penalty, &expected.residuals);
  } else {
    reference::Residuals norms;
    x = reference::admm(surface.faces, reference::edge_targets(surface, heat),
                        std::vector<double>(surface.edges.size(), 1), options.admm_iterations,
                        options.penalty, &norms);
    double squares = 0;
    for (const auto& face : surface.faces) {
      for (const double length : lengths_of(surface, face)) squares += length * length;
    }
    expected.residuals = {norms.primal / std::sqrt(squares), norms.dual / std::sqrt(squares)};
  }
  expected.distances = reference::integrate(surface, levels, x);
  for (double& distance : expected.distances) distance = std::max(0.0, distance);
  return expected;
}

class Paper : public testing::TestWithParam<Formulation> {
 protected:
  static test::Setup paper(unsigned sweeps, const Granularity& granularity = {}) {
    test::Setup setup{.granularity = granularity, .solve = SolveOptions::paper()};
    setup.preprocess.delaunay = false;
    setup.solve.formulation = GetParam();
    setup.solve.heat_sweeps = sweeps;
    return setup;
  }

  static Solved expect_oracle(const Mesh& mesh, const test::Setup& setup) {
    Solved solved = solve_mesh(mesh, setup);
    const Expected expected = by_oracle(mesh, setup);
    EXPECT_LT(errors(solved.distances, expected.distances).largest, 3e-6);
    const Convergence& reached = solved.report.convergence;
    EXPECT_NEAR(reached.heat_residual.value_or(-1), expected.heat_residual,
                1e-4 * expected.heat_residual + 1e-9);
    if (setup.solve.admm_iterations > 0) {
      EXPECT_NEAR(reached.primal_residual.value_or(0) / expected.residuals.primal, 1, 1e-3);
      EXPECT_NEAR(reached.dual_residual.value_or(0) / expected.residuals.dual, 1, 1e-3);
    }
    return solved;
  }

  /// Under each preset, in small pieces.
  static void expect_within(double error, const Mesh& mesh, const std::vector<double>& exact) {
    test::Setup setup = paper(150, {256});
    setup.preprocess.delaunay = true;
    setup.solve.cycle_constraints = true;
    EXPECT_LT(errors(solve_mesh(mesh, setup).distances, exact).largest, 2 * error);
    setup.solve = {.admm_iterations = 3, .formulation = GetParam(), .cycle_constraints = true};
    EXPECT_LT(errors(solve_mesh(mesh, setup).distances, exact).largest, error);
  }
};
INSTANTIATE_TEST_SUITE_P(, Paper, testing::Values(Formulation::kEdge, Formulation::kFace),
                         [](const auto& test) { return test.index == 0 ? "Edge" : "Face"; });

// So few sweeps are far from the solution, and any other order of updates would show.
TEST_P(Paper, EqualsTheOracleHoweverTheMeshIsCut) {
  const Mesh mesh = bumpy_grid(36);
  for (const Granularity& granularity : {kNoSweep, kTiny, kFewSweeps, Granularity{}}) {
    test::Setup setup = paper(11, granularity);
    setup.sources = {{77, 78, 900}};
    setup.solve.smoothing = 2;
    const Solved solved = expect_oracle(mesh, setup);
    EXPECT_EQ(solved.stage("heat").heat_updates, 11 * mesh.points.size());
  }
}

TEST_P(Paper, EqualsTheOracleOnAClosedSurfaceAfterAnyNumberOfIterations) {
  for (const unsigned iterations : {0, 1, 2, 25}) {
    test::Setup setup = paper(1 + iterations, kFewSweeps);
    setup.solve.admm_iterations = iterations;
    setup.solve.penalty = 7;
    expect_oracle(sphere(3), setup);
  }
}

TEST_P(Paper, HeatOutlastsTheRangeOfADoubleOnEveryInstructionSet) {
  const Mesh strip = moved(grid(3, 2500), [](auto& p) { p[1] += 0.3 * (2 - p[0]); });
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Solved solved = expect_oracle(strip, paper(30));
    // Where the heat is zero there is no gradient, and the distance stops growing.
    EXPECT_GT(solved.distances.back(), solved.distances[7200] + 50);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_P(Paper, NegativeHeatKeepsItsSignAndIsReported) {
  const Mesh sheared = moved(jittered_grid(20, 0.1, 2), [](auto& p) { p[0] += 0.8 * p[1]; });
  test::Setup setup = paper(40, kFewSweeps);
  setup.sources = {{210}};
  setup.solve.smoothing = 0.1;
  EXPECT_THAT(expect_oracle(sheared, setup).warnings, HasSubstr("negative"));
}

TEST_P(Paper, ThreadsDoNotChangeABit) {
  test::Setup setup = paper(8, kFewSweeps);
  setup.sources = {{0, 333, 700}};
  setup.solve.cycle_constraints = setup.solve.source_constraints = true;
  setup.threads = 1;
  const Solved one = solve_mesh(cylinder(30, 30), setup);
  const ManyThreads allowed;
  setup.threads = kManyThreads;
  const Solved many = solve_mesh(cylinder(30, 30), setup);
  EXPECT_EQ(one.distances, many.distances);
  EXPECT_EQ(one.report.convergence.heat_residual, many.report.convergence.heat_residual);
  EXPECT_EQ(one.report.convergence.primal_residual, many.report.convergence.primal_residual);
}

TEST_P(Paper, StopsAtTheFirstCheckWithinTheTolerances) {
  const Mesh mesh = bumpy_grid(14);
  test::Setup setup = paper(1000, {64});
  setup.solve.heat_tolerance = 1e-7;
  setup.solve.heat_check_interval = 7;
  setup.solve.admm_iterations = 5000;
  setup.solve.admm_tolerance = 1e-5;
  setup.solve.admm_check_interval = 9;
  const Solved solved = solve_mesh(mesh, setup);
  const Convergence& reached = solved.report.convergence;
  ASSERT_TRUE(reached.converged);
  EXPECT_EQ(reached.heat_sweeps % 7, 0);
  EXPECT_EQ(reached.admm_iterations % 9, 0);

  setup.solve.heat_sweeps = reached.heat_sweeps;
  setup.solve.admm_iterations = reached.admm_iterations;
  const Expected at_the_end = by_oracle(mesh, setup);
  EXPECT_LT(errors(solved.distances, at_the_end.distances).largest, 3e-6);
  EXPECT_LT(at_the_end.heat_residual, 1.01e-7);
  EXPECT_LT(std::max(at_the_end.residuals.primal, at_the_end.residuals.dual), 1.02e-5);
  setup.solve.admm_iterations -= 9;
  const reference::Residuals before = by_oracle(mesh, setup).residuals;
  EXPECT_GT(std::max(before.primal, before.dual), 0.98e-5);
  setup.solve.heat_sweeps -= 7;
  EXPECT_GT(by_oracle(mesh, setup).heat_residual, 0.99e-7);
}

TEST_P(Paper, SaysWhatDidNotConverge) {
  const Mesh mesh = bumpy_grid(20);
  EXPECT_THAT(solve_mesh(mesh, paper(200)).warnings,
              testing::Not(testing::AnyOf(HasSubstr("settled"), HasSubstr("converge"))));
  const Solved unsettled = solve_mesh(mesh, paper(5));
  EXPECT_THAT(unsettled.warnings, HasSubstr("has not settled"));
  EXPECT_TRUE(unsettled.report.convergence.converged);

  test::Setup setup = paper(5);
  setup.solve.heat_tolerance = 1e-9;
  const Solved heat = solve_mesh(mesh, setup);
  EXPECT_THAT(heat.warnings, HasSubstr("the heat did not converge"));
  EXPECT_FALSE(heat.report.convergence.converged);

  setup.solve = {.admm_iterations = 13, .formulation = GetParam(), .admm_tolerance = 1e-9};
  const Solved admm = solve_mesh(mesh, setup);
  EXPECT_THAT(admm.warnings, HasSubstr("ADMM did not converge"));
  EXPECT_FALSE(admm.report.convergence.converged);
  EXPECT_EQ(admm.report.convergence.admm_iterations, 13);
  EXPECT_GT(admm.report.convergence.dual_residual, 1e-9);
}

TEST_P(Paper, WorksOnTheFlippedTriangulation) {
  const Mesh sheared = moved(grid(25, 25), [](auto& p) { p[0] += 3 * p[1]; });
  expect_within(0.03, sheared, plane_distances(sheared));
}

TEST_P(Paper, PassesAnEdgeOfThreeSheets) {
  constexpr uint32_t kBaseSide = 25;
  Mesh mesh = grid(kBaseSide, kBaseSide);
  std::vector<double> exact = plane_distances(mesh);
  const Mesh fin = grid(kBaseSide, 9);
  const uint32_t first = append(mesh, moved(fin, [](auto& p) { p = {p[0], 12, p[1]}; }));
  for (const auto& p : fin.points)
    exact.push_back(p[1] == 0 ? INFINITY : std::hypot(p[0], 12 + p[1]));
  for (auto& triangle : mesh.triangles) {
    for (uint32_t& v : triangle)
      v = v >= first && v < first + kBaseSide ? v - first + 12 * kBaseSide : v;
  }
  expect_within(0.03, mesh, exact);
}

TEST_P(Paper, SurvivesFacesWithoutArea) {
  Mesh collinear = moved(grid(25, 25), [](auto& p) {
    if (std::fmod(p[0], 7) == 3 && std::fmod(p[1], 5) == 1) p = {p[0] + 0.5, p[1] - 0.5, 0};
  });
  expect_within(0.03, collinear, plane_distances(collinear));
  for (uint32_t v = 0; v + 2 < 25; v += 2) collinear.triangles.push_back({v, v + 1, v + 2});
  const auto error_of = [](const Mesh& mesh, const test::Setup& setup) {
    return errors(solve_mesh(mesh, setup).distances, plane_distances(mesh)).largest;
  };
  const test::Setup by_default{.granularity = kTiny,
                               .solve = {.admm_iterations = 3, .formulation = GetParam()}};
  EXPECT_LT(error_of(collinear, by_default), 0.03);
  EXPECT_LT(error_of(collinear, paper(150)), 0.06);

  // Gauss-Seidel creeps between two vertices at one position, and the paper preset says so.
  const Mesh doubled = moved(grid(25, 25), [](auto& p) { p[0] -= p[0] == 13 ? 1 : 0; });
  EXPECT_LT(error_of(doubled, by_default), 0.03);
  const Solved creeping = solve_mesh(doubled, paper(150));
  EXPECT_THAT(creeping.warnings, HasSubstr("has not settled"));
  EXPECT_LT(errors(creeping.distances, plane_distances(doubled)).largest, 0.1);
}

TEST_P(Paper, SolvesOneTriangleAndALoneSource) {
  const Mesh mesh{{{0, 0, 0}, {3, 0, 0}, {0, 4, 0}, {9, 9, 9}}, {{0, 1, 2}}};
  test::Setup setup = paper(20);
  setup.solve.cycle_constraints = setup.solve.source_constraints = true;
  EXPECT_LT(errors(solve_mesh(mesh, setup).distances, by_oracle(mesh, setup).distances).largest,
            1e-6);
  setup.sources = {{3}};
  EXPECT_THAT(solve_mesh(mesh, setup).distances,
              testing::ElementsAre(INFINITY, INFINITY, INFINITY, 0));
}

TEST_P(Paper, StartsFromAPointInsideAFaceAndStopsAtARadius) {
  const Mesh mesh = moved(grid(40, 40), [](auto& p) { p = {p[0] - p[1] / 2, p[1] * 0.87, 0}; });
  test::Setup setup = paper(150, {256});
  setup.sources = {.points = {{10.3, 17.1, 0}}};
  setup.solve.source_constraints = true;
  setup.solve.max_distance = 9;
  const Solved solved = solve_mesh(mesh, setup);
  for (size_t v = 0; v < mesh.points.size(); ++v) {
    const double exact = reference::distance(mesh.points[v], setup.sources.points[0]);
    if (exact < 8.4) {
      ASSERT_NEAR(solved.distances[v], exact, exact < 0.5 ? 1e-4 : 0.25);
    } else if (exact > 9.6) {
      ASSERT_EQ(solved.distances[v], INFINITY);
    }
  }
}

TEST(PaperOptions, ThoseThatWouldDoNothingAreRefused) {
  EXPECT_NO_THROW(check_options(SolveOptions::paper()));
  for (const SolveOptions& options :
       {SolveOptions{.heat_sweeps = 600}, SolveOptions{.heat_tolerance = 1e-6},
        SolveOptions{.heat_check_interval = 5}, SolveOptions{.admm_tolerance = -1},
        SolveOptions{.admm_tolerance = NAN}, SolveOptions{.admm_check_interval = 0},
        SolveOptions{.admm_iterations = 0, .cycle_constraints = true},
        SolveOptions{.admm_iterations = 0, .admm_tolerance = 1e-3},
        SolveOptions{.preset = Preset::kPaper, .heat_sweeps = 0}}) {
    EXPECT_THROW(check_options(options), UsageError);
  }
}

TEST(WideFloat, KeepsSignAndDigitsThroughAMillionHalvings) {
  WideFloat value(-1.2345678901);
  for (int i = 0; i < 10'240; ++i) value = WideFloat(value.mantissa() * 0x1p-100, value.epoch());
  EXPECT_NEAR(value.in_epoch(-1000), -1.2345678901, 1e-10);
  EXPECT_EQ(value.in_epoch(0), 0);
  EXPECT_LT(WideFloat().epoch(), value.epoch());
}

Parameters parameters_from(std::string_view text) {
  const TemporaryDirectory directory;
  write_file(directory / "params.txt", text);
  return read_parameters(directory / "params.txt");
}

TEST(ParaHeatParameters, SetThePaperPreset) {
  const auto [options, sources] = parameters_from(
      "\xEF\xBB\xBF## A comment\r\n\r\nHeatSolverMaxIter   300\r\nHeatSolverEps\t1e-6 # why\r\n"
      "  HeatSolverConvergeCheckFrequency 50\r\nGradSolverMaxIter 70\r\nGradSolverEps 2e-5\r\n"
      "Penalty 10\r\nGradSolverConvergeCheckFrequency 5\r\nGradSolverOutputFrequency 50\r\n"
      "SourceVertices 9 0\t4\r\nsolvertype 1");
  EXPECT_EQ(options.preset, Preset::kPaper);
  EXPECT_EQ(options.formulation, Formulation::kEdge);
  EXPECT_EQ(std::tuple(options.heat_sweeps, options.heat_tolerance, options.heat_check_interval),
            std::tuple(300, 1e-6, 50));
  EXPECT_EQ(
      std::tuple(options.admm_iterations, options.admm_tolerance, options.admm_check_interval),
      std::tuple(70, 2e-5, 5));
  EXPECT_EQ(options.penalty, 10);
  EXPECT_THAT(sources, testing::ElementsAre(9, 0, 4));

  const Parameters sparse = parameters_from("Penalty 3\n");
  EXPECT_EQ(sparse.options.formulation, Formulation::kFace);
  EXPECT_EQ(sparse.options.heat_sweeps, 500);
  EXPECT_TRUE(sparse.sources.empty());
}

TEST(ParaHeatParameters, ErrorsNameTheFileAndTheLine) {
  for (const std::string line :
       {"Penalty", "Penalty 0", "Penalty inf", "Penalty 1,5", "Penalty 1 2", "Penalti 1",
        "SolverType 2", "HeatSolverMaxIter 2.5", "GradSolverMaxIter 0", "SourceVertices 1 -2"}) {
    EXPECT_THAT(
        [&] { parameters_from("# one\nPenalty 1\n" + line); },
        ThrowsMessage<Error>(AllOf(HasSubstr("params.txt, line 3"), HasSubstr(line.substr(0, 7)))));
  }
  EXPECT_THROW(parameters_from("# nothing\n"), Error);
}

}  // namespace
}  // namespace isofront::test
