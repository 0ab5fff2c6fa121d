#include "tests/support/solving.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <stdexcept>

#include "core/api/pipeline.h"

namespace isofront::test {

StageReport Solved::stage(const std::string& name) const {
  const auto found = std::ranges::find(report.stages, name, &StageReport::name);
  if (found == report.stages.end()) throw std::logic_error("no stage is called " + name);
  return *found;
}

Solved solve_mesh(const Mesh& mesh, const Setup& setup) {
  const TemporaryDirectory directory;
  Solved solved;
  Resources resources;
  resources.memory = setup.memory;
  resources.threads = setup.threads;
  resources.on_warning = [&](std::string_view text) { (solved.warnings += text) += '\n'; };
  Workspace work(resources, directory.path(), setup.granularity);
  const CacheFiles cache =
      make_cache(write_ply(directory / "mesh.ply", mesh), setup.sources, setup.preprocess,
                 temporary_files(work), directory.path(), work);
  SolveOptions options = setup.solve;
  options.method = setup.method;
  solved.report = solve_cache(cache, directory / "out.npy", {}, options, work);
  solved.report.stages = work.finish_stages();
  solved.distances = read_npy(directory / "out.npy");
  return solved;
}

uint32_t append(Mesh& mesh, const Mesh& part) {
  const auto first = static_cast<uint32_t>(mesh.points.size());
  mesh.points.insert(mesh.points.end(), part.points.begin(), part.points.end());
  for (const auto& [a, b, c] : part.triangles) {
    mesh.triangles.push_back({first + a, first + b, first + c});
  }
  return first;
}

Mesh jittered_grid(uint32_t side, double amount, unsigned seed) {
  std::mt19937 random(seed);
  const auto offset = [&] { return amount * (static_cast<double>(random() % 2001) / 1000 - 1); };
  return moved(grid(side, side), [&](auto& p) {
    if (std::min(p[0], p[1]) == 0 || std::max(p[0], p[1]) == side - 1) return;
    p[0] += offset();
    p[1] += offset();
  });
}

Mesh noisy_grid(uint32_t side, double deviation, unsigned seed) {
  std::mt19937 random(seed);
  return moved(grid(side, side), [&](auto& p) {
    // Unlike std::normal_distribution, this sum is the same in every standard library.
    for (int i = 0; i < 12; ++i)
      p[2] += deviation * (static_cast<double>(random() % 1001) / 1000 - 0.5);
  });
}

Mesh fan(uint32_t spokes, double height) {
  constexpr double kTurn = 2 * std::numbers::pi;
  Mesh mesh{{{0, 0, height}}, {}};
  for (uint32_t i = 0; i < spokes; ++i) {
    mesh.points.push_back({std::cos(kTurn * i / spokes), std::sin(kTurn * i / spokes), 0});
    mesh.triangles.push_back({0, 1 + i, 1 + (i + 1) % spokes});
  }
  return mesh;
}

}  // namespace isofront::test
