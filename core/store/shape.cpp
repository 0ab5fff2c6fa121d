#include "core/store/shape.h"

#include <algorithm>
#include <numbers>

#include "core/geometry/angle_sums.h"

namespace isofront {
namespace {

/// Up to a million vertices, which is all of a small mesh.
constexpr size_t kMostSampledPatches = 64;

float mean_of(std::span<const float> lengths) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t e = 0; e < lengths.size(); ++e) sum += lengths[e];  // NOLINT(modernize-loop-convert)
  return lengths.empty() ? 1 : static_cast<float>(sum / static_cast<double>(lengths.size()));
}

}  // namespace

ShapeTally::ShapeTally(const PatchFile& patches)
    : patches_(patches),
      // Odd, so that it does not keep step with the k-d tree that numbers the patches.
      spacing_(io::divide_up(patches.count(), kMostSampledPatches) | 1U),
      samples_(io::divide_up(patches.count(), spacing_)),
      mean_lengths_(patches.count()) {}

void ShapeTally::add(PieceId patch, const LocalMesh& mesh) {
  mean_lengths_[patch] = mean_of(mesh.length);
  if (patch % spacing_ != 0) return;

  const PatchInfo& info = patches_[patch];
  Sample& sample = samples_[patch / spacing_];
  std::vector<uint8_t> inner = used_vertices(mesh, info.vertices());
  const std::vector<uint32_t> faces = faces_per_edge(mesh);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    if (faces[e] != 2) inner[mesh.from[e]] = inner[mesh.to[e]] = 0;
  }
  const std::vector<double> angles = angle_sums(mesh, info.vertices());
  for (size_t v = 0; v < info.owned; ++v) {
    sample.inner_vertices += inner[v];
    sample.defects += inner[v] * std::abs(angles[v] - 2 * std::numbers::pi);
  }
  for (size_t f = 0; f < mesh.faces(); ++f) {
    if (mesh.from[mesh.sides[0][f]] >= info.owned) continue;  // Another patch counts it.
    const auto [shortest, longest] = std::minmax(
        {mesh.length[mesh.sides[0][f]], mesh.length[mesh.sides[1][f]], mesh.length[mesh.sides[2][f]]});
    sample.faces += 1;
    sample.stretched_faces += longest > Roughness::kStretched * shortest ? 1 : 0;
  }
}

StoreShape ShapeTally::finish() && {
  Sample all;
  for (const Sample& sample : samples_) {
    all.defects += sample.defects;
    all.inner_vertices += sample.inner_vertices;
    all.stretched_faces += sample.stretched_faces;
    all.faces += sample.faces;
  }
  return {{all.defects / std::max(all.inner_vertices, 1.0),
           all.stretched_faces / std::max(all.faces, 1.0)},
          std::move(mean_lengths_)};
}

StoreShape measure_shape(const PatchFile& patches, Workspace& work) {
  work.begin_stage("shape", patches.count());
  ShapeTally tally(patches);
  io::Pager pager(work.budget());  // It has no capacity, so it keeps no block.
  auto meshes = patches.meshes(pager);
  work.parallel_for(patches.count(), work.working_set(0.5), patches.task_bytes(), [&](size_t p) {
    constexpr size_t kAhead = 16;
    if (p + kAhead < patches.count()) meshes.prefetch(p + kAhead);
    tally.add(p, meshes.read(p).mesh);
    work.advance();
  });
  return std::move(tally).finish();
}

}  // namespace isofront
