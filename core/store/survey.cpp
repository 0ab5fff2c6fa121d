#include "core/store/survey.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/kernels/cotan_weights.h"
#include "core/runtime/mailboxes.h"
#include "core/store/components.h"

namespace isofront {
namespace {

constexpr unsigned kAveragings = 2;

/// h(v) = √(Σ w l² / Σ w): the length of the edges that carry most of the heat.
void weighted_edge_lengths(const LocalMesh& mesh, std::span<float> h) {
  const std::vector<float> weights = cotan_weights(mesh);
  std::vector<std::array<float, 2>> sums(h.size());
  for (size_t e = 0; e < mesh.edges(); ++e) {
    for (const uint32_t v : {mesh.from[e], mesh.to[e]}) {
      sums[v][0] += weights[e] * mesh.length[e] * mesh.length[e];
      sums[v][1] += weights[e];
    }
  }
  for (size_t v = 0; v < h.size(); ++v)
    h[v] = sums[v][1] > 0 ? std::sqrt(sums[v][0] / sums[v][1]) : 1;
}

void average_with_neighbours(const LocalMesh& mesh, std::span<float> h) {
  std::vector<std::array<float, 2>> sums(h.size());
  for (size_t e = 0; e < mesh.edges(); ++e) {
    const uint32_t a = mesh.from[e];
    const uint32_t b = mesh.to[e];
    sums[a] = {sums[a][0] + h[b], sums[a][1] + 1};
    sums[b] = {sums[b][0] + h[a], sums[b][1] + 1};
  }
  for (size_t v = 0; v < h.size(); ++v) h[v] = (h[v] + sums[v][0]) / (1 + sums[v][1]);
}

class Survey final : public SweepStage {
 public:
  /// The first computes h, and the last only receives the halo's final values.
  static constexpr unsigned kSteps = kAveragings + 2;

  Survey(const PatchFile& patches, Scheduler& scheduler)
      : patches_(patches),
        meshes_(patches.meshes(scheduler.pager())),
        scales_(scheduler.field<float>([&patches](size_t p) { return patches[p].vertices(); })),
        mail_(scheduler, kVertices),
        components_(patches, scheduler) {}

  void step(PieceId p, unsigned step) override {
    const auto h = scales_->write(p);
    if (step > 0) mail_.of(step - 1).receive(p, h.subspan(patches_[p].owned));
    if (step + 1 == kSteps) return meshes_.retire(p);

    const auto patch = meshes_.read(p);
    if (step == 0) {
      weighted_edge_lengths(patch.mesh, h);
      components_.label(p, patch);
    } else {
      average_with_neighbours(patch.mesh, h);
      if (step == 1) components_.join(p);
    }
    mail_.of(step).send(p, patch.exports, h);
  }
  void prefetch(PieceId p) override { meshes_.prefetch(p); }

  io::PackedBlock take_block(PieceId p, bool compress) {
    std::vector<BFloat16> rounded(patches_[p].vertices());
    std::ranges::transform(scales_->read(p), rounded.begin(), BFloat16::of);
    scales_->release(p);
    return {io::BlockBuilder().add(rounded), compress};
  }
  [[nodiscard]] uint64_t components() const { return components_.count(); }

 private:
  const PatchFile& patches_;
  io::PagedBlocks<PatchMesh> meshes_;
  Field<float> scales_;
  StepMailboxes<float> mail_;
  ComponentCounter components_;
};

}  // namespace

uint64_t survey_patches(const PatchFile& patches, io::BlockWriter& writer, bool compress,
                        Workspace& work) {
  Scheduler scheduler(patches.graph(), patches.task_bytes(), work);
  Survey survey(patches, scheduler);
  work.expect((Survey::kSteps + 1) * patches.count());
  scheduler.sweep(survey, Survey::kSteps);
  scheduler.in_order(patches.count(), [&](size_t p) {
    return [&, block = std::make_shared<io::PackedBlock>(survey.take_block(p, compress))] {
      writer.append(*block);
    };
  });
  return survey.components();
}

}  // namespace isofront
