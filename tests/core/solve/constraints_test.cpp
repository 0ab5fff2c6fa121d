// Cycle and source constraints, on fields that pass every local condition and are no gradients.
#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <mutex>
#include <numbers>

#include "core/api/pipeline.h"
#include "core/solve/admm/admm.h"
#include "core/solve/constraints/loops.h"
#include "core/solve/solve_levels.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

constexpr uint32_t kRingSize = 16;
constexpr uint32_t kRings = 10;
constexpr double kTurn = 2 * std::numbers::pi;
/// A dozen blocks of the meshes here.
constexpr Granularity kPieces{48};

/// The vertices are numbered like a cylinder's, and ring 0 follows the last.
Mesh torus(uint32_t around = kRingSize, uint32_t rings = kRings) {
  Mesh mesh = cylinder(around, rings + 1);
  mesh.points.resize(size_t{around} * rings);
  for (auto& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v %= around * rings;
  }
  for (uint32_t v = 0; v < mesh.points.size(); ++v) {
    const uint32_t ring = v / around;
    const double a = kTurn * (v % around) / around;
    const double b = kTurn * ring / rings;
    const double radius = 3 + std::cos(b);
    mesh.points[v] = {radius * std::cos(a), radius * std::sin(a), std::sin(b)};
  }
  return mesh;
}

Mesh grid_with_holes(uint32_t side, uint32_t spacing) {
  Mesh mesh = grid(side, side);
  std::erase_if(mesh.triangles, [&](const auto& triangle) {
    const uint32_t corner = std::ranges::min(triangle);
    return corner % side % spacing == 2 && corner / side % spacing == 2;
  });
  return mesh;
}

/// The change of a field from one vertex to a neighbour.
using Form = std::function<double(uint32_t from, uint32_t to)>;

/// 1 for each step round the axis, and `climb` for each from ring to ring. On the cylinder, that is
/// the paper's unit field along the directrix.
Form circulating(double climb = 0) {
  return [climb](uint32_t from, uint32_t to) {
    const auto step = [](int a, int b, int period) { return std::remainder(b - a, period); };
    const auto [ring_a, a] = std::div(static_cast<int>(from), kRingSize);
    const auto [ring_b, b] = std::div(static_cast<int>(to), kRingSize);
    return step(a, b, kRingSize) + climb * step(ring_a, ring_b, kRings);
  };
}

/// A stream, with a `Form` for ADMM's targets.
class Fit final : public Targets {
 public:
  Fit(const Mesh& mesh, const Sources& sources, const Granularity& granularity = kPieces)
      : work_({}, directory_.path(), granularity),
        cache_(make_cache(write_ply(directory_ / "mesh.ply", mesh), sources,
                          {.weld = {}, .delaunay = false}, temporary_files(work_),
                          directory_.path(), work_)),
        seeds_(*cache_.store, sources, cache_.stream->point_seeds(), work_.budget()),
        levels_(*cache_.stream, seeds_, solve_task_bytes(*cache_.stream), work_),
        tree_(grow_tree(levels_)) {}

  Convergence run(const Form& form, const SolveOptions& options) {
    form_ = form;
    Loops loops(levels_, *tree_, options);
    std::mutex mutex;
    return fit_by_admm(levels_, *this, &loops, options,
                       [&](PieceId b, const LocalMesh& mesh, std::span<const float> x) {
                         const std::lock_guard lock(mutex);
                         for (size_t e = 0; e < x.size(); ++e) {
                           const auto [from, to] = ends(b, mesh, e);
                           x_[{from, to}] = x[e] * unit();
                           x_[{to, from}] = -x[e] * unit();
                         }
                       });
  }

  /// Of the result, along `steps` edges that each add `stride` to the index, modulo `period`.
  [[nodiscard]] double integral(uint32_t first, uint32_t stride, uint32_t steps,
                                uint32_t period = UINT32_MAX) const {
    double sum = 0;
    for (uint32_t i = 0; i < steps; ++i) {
      sum += x_.at({first + i * stride % period, first + (i + 1) * stride % period});
    }
    return sum;
  }
  [[nodiscard]] double round_ring(uint32_t ring) const {
    return integral(ring * kRingSize, 1, kRingSize, kRingSize);
  }
  [[nodiscard]] double start_distance(uint32_t vertex) const {
    const Seed* seed = seeds_.find(FileId(vertex));
    return seed != nullptr ? seed->distance * unit() : NAN;
  }
  PagedStream& levels() { return levels_; }

  std::vector<FaceTarget> of_faces(PieceId b, const LocalMesh& mesh) override {
    std::vector<FaceTarget> targets(mesh.faces(), {{}, 1});
    for (size_t side = 0; side < 3 * targets.size(); ++side) {
      const uint32_t e = mesh.sides[side % 3][side / 3];
      const auto [from, to] = ends(b, mesh, e);
      targets[side / 3].slopes[side % 3] =
          static_cast<float>(form_(from, to) / unit() / mesh.length[e]);
    }
    return targets;
  }
  void prefetch(PieceId /*b*/) override {}

 private:
  [[nodiscard]] double unit() const { return cache_.store->summary().unit; }
  std::pair<uint32_t, uint32_t> ends(PieceId b, const LocalMesh& mesh, size_t e) {
    const auto nodes = tree_->read(b);
    return {static_cast<uint32_t>(nodes[mesh.from[e]].id),
            static_cast<uint32_t>(nodes[mesh.to[e]].id)};
  }

  TemporaryDirectory directory_;
  Workspace work_;
  CacheFiles cache_;
  Seeds seeds_;
  PagedStream levels_;
  Field<TreeNode> tree_;
  Form form_;
  std::map<std::pair<uint32_t, uint32_t>, double> x_;
};

class Constraints : public testing::TestWithParam<std::tuple<Preset, Formulation>> {
 protected:
  static SolveOptions options(bool cycles, bool sources) {
    return {.admm_iterations = 5000,
            .penalty = 20,
            .preset = std::get<0>(GetParam()),
            .formulation = std::get<1>(GetParam()),
            .admm_tolerance = 1e-4,
            .cycle_constraints = cycles,
            .source_constraints = sources};
  }
};
INSTANTIATE_TEST_SUITE_P(, Constraints,
                         testing::Combine(testing::Values(Preset::kDefault, Preset::kPaper),
                                          testing::Values(Formulation::kEdge, Formulation::kFace)));

TEST_P(Constraints, OnlyTheCycleStopsACirculationRoundACylinder) {
  Fit fit(cylinder(kRingSize, kRings), {{37}});
  const Convergence local = fit.run(circulating(), options(false, false));
  EXPECT_LT(local.primal_residual, 1e-6);
  EXPECT_NEAR(fit.round_ring(5), kRingSize, 1e-3);

  const Convergence global = fit.run(circulating(), options(true, false));
  EXPECT_TRUE(global.converged);
  EXPECT_EQ(global.cycle_constraints, 1);
  for (uint32_t ring = 0; ring < kRings; ++ring) EXPECT_NEAR(fit.round_ring(ring), 0, 0.02);
}

TEST_P(Constraints, OnlyTheCyclesStopBothCirculationsOfATorus) {
  // With several sources a cycle runs through some of them.
  for (const Sources& sources : {Sources{{37}}, Sources{{0, 5, 10, 83, 88, 93}}}) {
    Fit fit(torus(), sources);
    const auto round_tube = [&] { return fit.integral(3, kRingSize, kRings, kRingSize * kRings); };
    EXPECT_LT(fit.run(circulating(0.5), options(false, false)).primal_residual, 1e-6);
    EXPECT_NEAR(fit.round_ring(7), kRingSize, 1e-3);
    EXPECT_NEAR(round_tube(), 0.5 * kRings, 1e-3);

    EXPECT_EQ(fit.run(circulating(0.5), options(true, false)).cycle_constraints, 2);
    EXPECT_NEAR(fit.round_ring(7), 0, 0.02);
    EXPECT_NEAR(round_tube(), 0, 0.02);
  }
}

TEST_P(Constraints, CyclesLeaveAGradientAlone) {
  const Mesh mesh = torus();
  Fit fit(mesh, {{0, 5, 10, 83, 88, 93}});
  const auto along_x = [&](uint32_t a, uint32_t b) {
    return mesh.points[b][0] - mesh.points[a][0];
  };
  EXPECT_LT(fit.run(along_x, options(true, false)).primal_residual, 1e-6);
  EXPECT_NEAR(fit.integral(0, 1, 5), along_x(0, 5), 1e-4);
}

constexpr uint32_t kFitSide = 13;
double eastward(uint32_t from, uint32_t to) { return 1.0 * (to % kFitSide) - from % kFitSide; }

TEST_P(Constraints, TheIntegralBetweenSourcesGoesToZero) {
  constexpr uint32_t kWest = 6 * kFitSide + 1;
  Fit fit(grid(kFitSide, kFitSide), {{kWest, kWest + 10, 4}});
  fit.run(eastward, options(true, false));
  EXPECT_NEAR(fit.integral(kWest, 1, 10), 10, 1e-3);

  EXPECT_EQ(fit.run(eastward, options(false, true)).source_constraints, 2);
  EXPECT_NEAR(fit.integral(kWest, 1, 10), 0, 0.02);
  EXPECT_NEAR(fit.integral(4, kFitSide, 6) + fit.integral(kWest + 3, 1, 7), 0, 0.02);
}

TEST_P(Constraints, BetweenSeedsItGoesToTheDifferenceOfTheirDistances) {
  constexpr uint32_t kWest = 6 * kFitSide + 1;
  Fit fit(grid(kFitSide, kFitSide), {.vertices = {kWest}, .points = {{10.4, 6.3, 0}}});
  fit.run(eastward, options(false, true));
  EXPECT_NEAR(fit.start_distance(kWest + 9), 0.5, 1e-4);
  EXPECT_NEAR(fit.integral(kWest, 1, 9), 0.5, 0.02);
}

TEST(CycleBasis, HasACycleForEachHandleAndHoleAndAPathForEachFurtherSource) {
  Mesh two_parts = torus(40, 30);
  const uint32_t second = append(two_parts, moved(cylinder(20, 20), [](auto& p) { p[0] += 20; }));
  Mesh holed_torus = torus(40, 30);
  holed_torus.triangles.erase(holed_torus.triangles.begin() + 1500);
  holed_torus.triangles.erase(holed_torus.triangles.begin() + 700);
  struct Case {
    Mesh mesh;
    Sources sources;
    std::pair<uint64_t, uint64_t> counts;
  };
  for (const auto& [mesh, sources, counts] :
       {Case{sphere(3), {{0, 100, 200}}, {0, 2}}, Case{grid_with_holes(30, 5), {{0}}, {36, 0}},
        Case{holed_torus, {{0, 1}}, {3, 1}}, Case{two_parts, {{0, 600, second}}, {3, 1}},
        Case{cylinder(20, 20), {.boundary = true}, {1, 39}}}) {
    for (const Granularity& granularity : {kTiny, Granularity{}}) {
      const Convergence found =
          solve_mesh(mesh, {granularity,
                            sources,
                            {.weld = {}, .delaunay = false},
                            {.cycle_constraints = true, .source_constraints = true}})
              .report.convergence;
      EXPECT_EQ(std::pair(found.cycle_constraints, found.source_constraints), counts);
    }
  }
}

TEST(CycleBasis, ThatOutgrowsTheBudgetIsRefused) {
  Fit fit(grid_with_holes(60, 3), {{0}}, {});
  PagedStream& levels = fit.levels();
  const size_t left =
      levels.scheduler.work().budget().available() + levels.scheduler.pager().capacity();
  const io::Grant most = levels.scheduler.take(
      left - Scheduler::least_budget(levels.blocks.count(), levels.task_bytes) - 32 * io::kKiB,
      "the test");
  EXPECT_THAT([&] { fit.run(eastward, {.cycle_constraints = true}); },
              testing::ThrowsMessage<OutOfBudget>(testing::HasSubstr("constraints need more")));
}

}  // namespace
}  // namespace isofront::test
