// The streamed stages, far out of core, against the in-memory oracle.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "bench/reference/edge_solver.h"
#include "core/api/pipeline.h"
#include "core/solve/admm/edge_fit.h"
#include "core/solve/solve_levels.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

/// A cache of many small pieces.
struct Streamed {
  Streamed(const Mesh& mesh, bool delaunay, const Sources& sources = {{0}})
      : cache(make_cache(write_ply(directory / "mesh.ply", mesh), sources,
                         {.weld = {}, .delaunay = delaunay}, temporary_files(work),
                         directory.path(), work)) {}

  TemporaryDirectory directory;
  Workspace work{{}, directory.path(), kTiny};
  CacheFiles cache;
};

Mesh rolling_grid() {
  return moved(jittered_grid(50, 0.2, 1),
               [](auto& p) { p[2] = 3 * std::sin(p[0] / 5) * std::sin(p[1] / 7); });
}

TEST(LevelStream, HoldsEveryVertexOnceInBreadthFirstOrder) {
  const Mesh mesh = rolling_grid();
  const std::vector<uint32_t> sources = {77, 2000};
  const auto sets = reference::breadth_first_levels(reference::Surface(mesh), sources).sets;
  std::vector<uint32_t> level(mesh.points.size());
  for (uint32_t i = 0; i < sets.size(); ++i) {
    for (const uint32_t v : sets[i]) level[v] = i;
  }

  Streamed streamed(mesh, false, {{77, 2000}});
  const LevelStream& stream = *streamed.cache.stream;
  EXPECT_EQ(stream.summary().levels, sets.size());
  EXPECT_EQ(stream.summary().widest_level,
            std::ranges::max(sets, {}, [](auto& set) { return set.size(); }).size());
  const Seeds seeds(*streamed.cache.store, stream.sources(), {}, streamed.work.budget());
  PagedStream levels(stream, seeds, solve_task_bytes(stream), streamed.work);
  std::vector<int> seen(level.size());
  for (PieceId b = 0; b < stream.count(); ++b) {
    const auto block = levels.ids.read(b);
    const auto level_of = [&](FileId id) { return level[static_cast<uint32_t>(id)]; };
    EXPECT_TRUE(std::ranges::is_sorted(block.ids, {}, level_of));
    EXPECT_EQ(stream[b].first_level, level_of(block.ids.front()));
    EXPECT_GE(stream[b].first_level, stream[std::max(b, 1U) - 1].first_level);
    for (const FileId id : block.ids) ++seen[static_cast<uint32_t>(id)];
  }
  EXPECT_THAT(seen, testing::Each(1));
}

TEST(Store, IsDelaunayAcrossAllInterfacesAndKeepsItsArea) {
  // Here a flip must reach across many patches.
  const Mesh mesh = moved(jittered_grid(60, 0.3, 2), [](auto& p) {
    p = {p[0] + 9.3 * p[1], p[1] / 2, 0};
  });
  Streamed streamed(mesh, true);
  const MeshStore& store = *streamed.cache.store;
  io::Pager pager(streamed.work.budget());
  auto meshes = store.patches().meshes(pager);
  double area = 0;
  double least = 0;
  for (PieceId p = 0; p < store.patches().count(); ++p) {
    const auto patch = meshes.read(p);
    const LocalMesh& local = patch.mesh;
    const auto owns = [&](uint32_t v) { return v < store.patches()[p].owned; };
    std::vector<double> cosines(local.edges());
    for (size_t f = 0; f < local.faces(); ++f) {
      for (size_t i = 0; i < 3; ++i) {
        const double a = local.length[local.sides[i][f]];
        const double b = local.length[local.sides[(i + 1) % 3][f]];
        const double c = local.length[local.sides[(i + 2) % 3][f]];
        const double cosine = (b * b + c * c - a * a) / (2 * b * c);
        cosines[local.sides[i][f]] += cosine;
        if (i == 0 && owns(local.corners(f)[0])) area += b * c * std::sqrt(1 - cosine * cosine) / 2;
      }
    }
    for (size_t e = 0; e < local.edges(); ++e) {
      if (owns(local.from[e])) least = std::min(least, cosines[e]);
    }
  }
  EXPECT_GT(least, -0.021);  // Borders are split only beyond 91°.
  EXPECT_NEAR(area * store.summary().unit * store.summary().unit, 59 * 59 / 2.0,
              0.05);  // A fifth of a face.
  EXPECT_GT(store.patches().count(), store.first_steiner_patch());
}

/// Overlapping copies of `thin_lens`.
Mesh thin_spindles(uint32_t count) {
  Mesh mesh;
  for (uint32_t i = 0; i < count; ++i) {
    append(mesh, moved(thin_lens(), [&](auto& p) { p[0] += 0.5 * i; }));
  }
  return mesh;
}

TEST(Store, KeepsTwinEdgesApartWithinAndAcrossPatches) {
  for (const uint32_t count : {1, 40}) {
    Streamed streamed(thin_spindles(count), true);
    const MeshStore& store = *streamed.cache.store;
    EXPECT_EQ(store.info().nonmanifold_edges, 0);
    io::Pager pager(streamed.work.budget());
    auto meshes = store.patches().meshes(pager);
    uint32_t twins = 0;
    for (PieceId p = 0; p < store.patches().count(); ++p) {
      const auto patch = meshes.read(p);
      const LocalMesh& local = patch.mesh;
      const std::vector<uint32_t> faces = faces_per_edge(local);
      for (size_t e = 0; e < local.edges(); ++e) {
        if (local.from[e] >= store.patches()[p].owned) continue;
        EXPECT_EQ(faces[e], 2);
        twins += e > 0 && local.from[e] == local.from[e - 1] && local.to[e] == local.to[e - 1] &&
                 local.length[e] == local.length[e - 1];
      }
    }
    EXPECT_GE(twins, count);
  }
}

class StreamedAdmm : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(, StreamedAdmm, testing::Values(0, 1, 2, 10));

TEST_P(StreamedAdmm, InOneSkewedPassEqualsIteratingInMemory) {
  const Mesh mesh = rolling_grid();
  Streamed streamed(mesh, false);
  const Seeds seeds(*streamed.cache.store, {{0}}, {}, streamed.work.budget());
  PagedStream levels(*streamed.cache.stream, seeds, solve_task_bytes(*streamed.cache.stream),
                     streamed.work);
  const SolveOptions options{.admm_iterations = GetParam(), .penalty = 20};

  std::mutex mutex;
  std::vector<long double> phi(mesh.points.size());
  std::map<std::pair<uint32_t, uint32_t>, double> x;
  LogHeat heat = diffuse_heat(levels, 1);
  fit_edge_differences(levels, heat, options, [&](const FittedBlock& block) {
    const auto own = levels.ids.read(block.id);
    const auto id = [&](uint32_t slot) { return static_cast<uint32_t>(own.ids[slot]); };
    const std::lock_guard lock(mutex);
    for (uint32_t slot = 0; slot < own.ids.size(); ++slot) phi[id(slot)] = block.phi[slot];
    for (size_t e = 0; e < block.x.size(); ++e) {
      if (std::max(block.block.mesh.from[e], block.block.mesh.to[e]) >= own.ids.size()) continue;
      const double value = block.x[e] * streamed.cache.store->summary().unit;
      x[{id(block.block.mesh.from[e]), id(block.block.mesh.to[e])}] = value;
      x[{id(block.block.mesh.to[e]), id(block.block.mesh.from[e])}] = -value;
    }
  });

  const reference::Surface surface(mesh);
  std::vector<double> weights;
  for (const double length : surface.lengths) weights.push_back(1 / (length * length));
  const std::vector<double> expected =
      reference::admm(surface.faces, reference::edge_targets(surface, phi), weights,
                      options.admm_iterations, options.penalty);
  double worst = 0;
  for (size_t e = 0; e < expected.size(); ++e) {
    const auto found = x.find({surface.edges[e].from, surface.edges[e].to});
    if (found != x.end()) worst = std::max(worst, std::abs(found->second - expected[e]));
  }
  EXPECT_GT(x.size(), expected.size());  // Both directions of over half the edges.
  EXPECT_LT(worst, 2e-5);
}

TEST(Pipeline, AgreesWithThePapersMethodToWithinItsError) {
  const Mesh mesh = sphere(4);
  const std::vector<double> paper = reference::solve(mesh, std::vector<uint32_t>{0});
  const std::vector<float> ours = solve_mesh(mesh, {kTiny}).distances;
  EXPECT_LE(errors(ours, paper).largest, 0.02);
  EXPECT_LT(errors(ours, sphere_distances(mesh)).mean_relative,
            errors(paper, sphere_distances(mesh)).mean_relative);
}

}  // namespace
}  // namespace isofront::test
