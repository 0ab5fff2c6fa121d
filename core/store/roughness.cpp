#include "core/store/roughness.h"

#include <algorithm>
#include <numbers>

#include "core/geometry/angle_sums.h"

namespace isofront {
namespace {

/// Up to half a million vertices, which is all of a small mesh.
constexpr size_t kMostSampledPatches = 32;

struct RoughnessSums {
  double defects = 0;
  double inner_vertices = 0;
  double stretched_faces = 0;
  double faces = 0;
};

RoughnessSums sum_roughness(const PatchInfo& patch, const LocalMesh& mesh) {
  RoughnessSums sums;
  std::vector<uint8_t> inner = used_vertices(mesh, patch.vertices());
  const std::vector<uint32_t> faces = faces_per_edge(mesh);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    if (faces[e] != 2) inner[mesh.from[e]] = inner[mesh.to[e]] = 0;
  }
  const std::vector<double> angles = angle_sums(mesh, patch.vertices());
  for (size_t v = 0; v < patch.owned; ++v) {
    sums.inner_vertices += inner[v];
    sums.defects += inner[v] * std::abs(angles[v] - 2 * std::numbers::pi);
  }
  for (size_t f = 0; f < mesh.faces(); ++f) {
    if (mesh.from[mesh.sides[0][f]] >= patch.owned) continue;  // Another patch counts it.
    const auto side = [&](size_t i) { return mesh.length[mesh.sides[i][f]]; };
    const auto [shortest, longest] = std::minmax({side(0), side(1), side(2)});
    sums.faces += 1;
    sums.stretched_faces += longest > Roughness::kStretched * shortest ? 1 : 0;
  }
  return sums;
}

}  // namespace

Roughness measure_roughness(const PatchFile& patches, Workspace& work) {
  // Odd, so that it does not keep step with the k-d tree that numbers the patches.
  const size_t spacing = io::divide_up(patches.count(), kMostSampledPatches) | 1U;
  const size_t samples = io::divide_up(patches.count(), spacing);
  work.begin_stage("roughness", samples);
  io::Pager pager(work.budget());  // It has no capacity, so it keeps no block.
  auto meshes = patches.meshes(pager);
  for (size_t i = 0; i < samples; ++i) meshes.prefetch(i * spacing);

  RoughnessSums all;
  work.parallel_in_order(samples, work.working_set(0.5), patches.task_bytes(), [&](size_t i) {
    const RoughnessSums sums = sum_roughness(patches[i * spacing], meshes.read(i * spacing).mesh);
    work.advance();
    return [&all, sums] {
      all.defects += sums.defects;
      all.inner_vertices += sums.inner_vertices;
      all.stretched_faces += sums.stretched_faces;
      all.faces += sums.faces;
    };
  });
  return {all.defects / std::max(all.inner_vertices, 1.0),
          all.stretched_faces / std::max(all.faces, 1.0)};
}

}  // namespace isofront
