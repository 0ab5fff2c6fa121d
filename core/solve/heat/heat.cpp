#include "core/solve/heat/heat.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>

#include "core/kernels/heat_kernels.h"
#include "core/stream/stretched.h"
#include "io/blocks/derived_pages.h"

namespace isofront {
namespace {

/// k·h at the default smoothing: the heat falls by about e^1.2 per edge. At 1 it takes several
/// times the updates, and at 2 the error doubles.
constexpr double kSharpness = 1.2;
/// Neighbours are relaxed again once the heat has grown by about a tenth. Less gains little
/// accuracy. With more smoothing each update does less, and the tolerance shrinks in step.
constexpr float kTolerance = 0.09F;
/// Longer strides waste updates on heat that is not settled, and shorter ones make more visits.
constexpr double kStrideEdges = 10;
/// A vertex with more neighbours is a hub, and waits until the others have settled. The heat creeps
/// round a fan's rim a vertex per sweep, and to update the hub each time takes quadratic time.
constexpr uint32_t kHubRows = 64;

/// By the values' bits, whose order is the same and whose minimum the compiler will vectorise.
float least_of(std::span<const float> values) {
  auto least = std::bit_cast<int32_t>(kCold);
  for (const float value : values) least = std::min(least, std::bit_cast<int32_t>(value));
  return std::bit_cast<float>(least);
}

class Diffusion final : public FrontStage {
 public:
  Diffusion(PagedStream& levels, double smoothing, LogHeat& heat)
      : levels_(levels),
        parameters_{static_cast<float>(kSharpness / std::sqrt(smoothing)),
                    static_cast<float>(kTolerance / std::max(1.0, smoothing))},
        heat_(heat),
        rest_(levels.field<float>([](const BlockInfo& block) {
          return block.slots() + block.own_slots() + io::round_up(block.own_slots() / kTile, kTile);
        })),
        fans_(levels.scheduler.pager(), levels.blocks.count(),
              {[&levels](size_t b) {
                 return fan_bytes(levels.blocks[b].slots(), levels.blocks[b].fan_rows);
               },
               [&levels](size_t b) {
                 if (levels.blocks[b].fan_rows == 0) return io::Buffer();
                 return build_fans(levels.stencils.read(b).stencil, levels.meshes.read(b).mesh);
               },
               read_fans}) {}

  Wakes visit(PieceId b, double horizon) override {
    const bool first = !rest_->exists(b);
    const auto block = levels_.stencils.read(b);
    const Stencil& stencil = block.stencil;
    const auto phi = heat_.phi->write(b);
    const auto rest = rest_->write(b);
    const HeatState state{phi, rest.first(stencil.slots()),
                          rest.subspan(stencil.slots(), stencil.own_slots()),
                          rest.subspan(stencil.slots() + stencil.own_slots())};
    const auto fans = fans_.read(b);
    if (first) start(b, stencil, state);

    heat_.mail->receive_changes(b, [&](uint32_t offset, std::span<const float> values) {
      const uint32_t slot = stencil.own_slots() + offset;
      std::ranges::copy(values, phi.begin() + slot);
      announce_heat(stencil, parameters_, state, slot / kTile,
                    io::divide_up(slot + values.size(), kTile));
    });
    const auto limit = static_cast<float>(std::min(horizon, kCold / 2.0));
    uint64_t tiles = 0;
    for (uint32_t swept = 1; swept > 0; tiles += swept) {
      swept = sweep_heat(stencil, fans, parameters_, state, limit, kHubRows);
      if (swept == 0) swept = sweep_heat(stencil, fans, parameters_, state, limit);
    }
    updates_ += tiles * kTile;

    Wakes wakes;
    const float due = least_of(state.due);
    if (due < kCold) wakes.add(b, due);
    heat_.mail->send(b, block.exports, phi, [&](PieceId neighbour, uint32_t slot, float sent) {
      if (state.announced[slot] < sent) wakes.add(neighbour, phi[slot]);
    });
    return wakes;
  }

  [[nodiscard]] double stride(PieceId b) const override {
    return kStrideEdges * levels_.blocks[b].mean_length;
  }
  [[nodiscard]] size_t footprint(PieceId b) const override {
    return levels_.stencils.footprint(b) + heat_.phi->footprint(b) + rest_->footprint(b) +
           fans_.footprint(b);
  }
  void prefetch(PieceId b) override {
    levels_.stencils.prefetch(b);
    levels_.meshes.prefetch(b);
  }
  void load(PieceId b) override {
    (void)levels_.stencils.read(b);
    (void)levels_.meshes.read(b);
  }

  [[nodiscard]] uint64_t updates() const { return updates_; }

 private:
  void start(PieceId b, const Stencil& stencil, const HeatState& state) {
    const BlockInfo& info = levels_.blocks[b];
    {
      const auto block = levels_.meshes.read(b);
      const auto lengths = block.mesh.length.first(info.inner_edges);
      compute_log_mass(stencil, values_by_entry(stencil, block.mesh, lengths, 1),
                       parameters_.sharpness, state.log_mass);
    }
    levels_.meshes.retire(b);
    for (const auto values : {state.phi, state.announced, state.due})
      std::ranges::fill(values, kCold);
    std::ranges::transform(levels_.seeds(b), state.phi.begin(), &Seed::distance);
    announce_heat(stencil, parameters_, state, 0, io::divide_up(info.sources, kTile));
  }

  PagedStream& levels_;
  HeatParameters parameters_;
  LogHeat& heat_;
  Field<float> rest_;  // Of the `HeatState`.
  io::DerivedPages<Fans> fans_;
  std::atomic<uint64_t> updates_{0};
};

}  // namespace

LogHeat diffuse_heat(PagedStream& levels, double smoothing) {
  Workspace& work = levels.scheduler.work();
  work.begin_stage("heat", levels.blocks.count());
  LogHeat heat{levels.field<float>([](const BlockInfo& block) { return block.slots(); }),
               std::make_unique<Mailboxes<float>>(levels.scheduler, kVertices, kCold)};
  Diffusion diffusion(levels, smoothing, heat);
  levels.scheduler.advance(diffusion, levels.sources());
  work.count_heat_updates(diffusion.updates());
  return heat;
}

}  // namespace isofront
