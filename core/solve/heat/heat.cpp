#include "core/solve/heat/heat.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/geometry/group_by.h"
#include "core/kernels/heat_kernels.h"
#include "core/stream/stretched.h"

namespace isofront {
namespace {

/// Neighbours are relaxed again once the heat has grown by about an eighth. Less gains little
/// accuracy. With more smoothing each update does less, and the tolerance shrinks in step.
constexpr float kTolerance = 0.12F;
/// Longer strides waste updates beside blocks that lag, and shorter ones make more visits.
constexpr double kStrideEdges = 10;
/// A sweep goes this far beyond the least φ that is due. Further ahead the heat is not settled.
constexpr double kLeadEdges = 5;
/// The front seldom returns to a block that it has left this many strides behind.
constexpr double kRestStrides = 3;

class Diffusion final : public FrontStage {
 public:
  Diffusion(PagedStream& levels, double smoothing, LogHeat& heat)
      : levels_(levels),
        parameters_{static_cast<float>(kDefaultSharpness / std::sqrt(smoothing)),
                    static_cast<float>(kTolerance / std::max(1.0, smoothing))},
        has_own_mass_(parameters_.sharpness != levels.blocks.sharpness()),
        heat_(heat),
        grant_(levels.scheduler.take(levels.blocks.count() * sizeof(float), "the heat")),
        least_(levels.blocks.count()),
        rest_(levels.field<float>([this](const BlockInfo& block) {
          return block.slots() + due_size(block) + (has_own_mass_ ? block.own_slots() : 0);
        })),
        fans_(levels.scheduler.pager(), levels.blocks.count(),
              {[&levels](size_t b) {
                 return fan_bytes(levels.blocks[b].slots(), levels.blocks[b].fan_rows);
               },
               [this](size_t b) { return build_fans_of(b); }, read_fans}) {}

  Wakes visit(PieceId b, double horizon) override {
    Wakes wakes;
    if (!diffuse(b, horizon, wakes)) return wakes;
    // All of this can be made again, and its memory serves the blocks ahead.
    rest_->release(b);
    fans_.drop(b);
    levels_.stencils.drop(b);
    heat_.phi->retire(b);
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
    if (has_own_mass_ || levels_.blocks[b].fan_rows > 0) levels_.meshes.prefetch(b);
  }
  void load(PieceId b) override {
    (void)levels_.stencils.read(b);
    (void)fans_.read(b);
  }

  [[nodiscard]] uint64_t updates() const { return updates_; }
  [[nodiscard]] float least(PieceId b) const { return least_[b]; }

 private:
  static size_t due_size(const BlockInfo& block) {
    return io::round_up(block.own_slots() / kTile, kTile);
  }

  /// Returns whether the front has left the block behind.
  bool diffuse(PieceId b, double horizon, Wakes& wakes) {
    const BlockInfo& info = levels_.blocks[b];
    const bool is_new = !heat_.phi->exists(b);
    const bool has_rested = !rest_->exists(b);
    const auto block = levels_.stencils.read(b);
    const Stencil& stencil = block.stencil;
    const auto phi = heat_.phi->write(b);
    const auto rest = rest_->write(b);
    const auto own_mass = rest.subspan(stencil.slots() + due_size(info));
    const HeatState state{phi, rest.first(stencil.slots()),
                          has_own_mass_ ? own_mass : block.log_mass,
                          rest.subspan(stencil.slots(), due_size(info))};
    if (is_new) std::ranges::fill(phi, kCold);
    if (has_rested) {
      std::ranges::copy(phi, state.announced.begin());
      std::ranges::fill(state.due, kCold);
      if (has_own_mass_) compute_own_mass(b, stencil, own_mass);
    }
    if (is_new) {
      std::ranges::transform(levels_.seeds(b), phi.begin(), &Seed::distance);
      announce_heat(stencil, parameters_, state, 0, io::divide_up(info.sources, kTile));
    }

    heat_.mail->receive_changes(b, [&](uint32_t offset, std::span<const float> values) {
      const uint32_t slot = stencil.own_slots() + offset;
      std::ranges::copy(values, phi.begin() + slot);
      announce_heat(stencil, parameters_, state, slot / kTile,
                    io::divide_up(slot + values.size(), kTile));
    });
    const auto limit = static_cast<float>(std::min(horizon, kCold / 2.0));
    if (range_of(state.due).least <= limit) {
      const auto lead = static_cast<float>(kLeadEdges * info.mean_length);
      updates_ += kTile * settle_heat(stencil, fans_.read(b), parameters_, state, limit, lead);
    }
    heat_.mail->send(b, block.exports, phi, [&](PieceId neighbour, uint32_t slot, float sent) {
      if (state.announced[slot] < sent) wakes.add(neighbour, phi[slot]);
    });

    if (const float due = range_of(state.due).least; due < kCold) {
      wakes.add(b, due);
      return false;
    }
    const auto [least, most] = range_of(phi.first(info.owned));
    least_[b] = least;
    const double rest_key = most + kRestStrides * stride(b);
    if (most < kCold && horizon < rest_key) wakes.add(b, rest_key);
    return most < kCold && horizon >= rest_key;
  }

  void compute_own_mass(PieceId b, const Stencil& stencil, std::span<float> log_mass) {
    {
      const auto block = levels_.meshes.read(b);
      const auto lengths = block.mesh.length.first(levels_.blocks[b].inner_edges);
      compute_log_mass(stencil, values_by_entry(stencil, block.mesh, lengths),
                       parameters_.sharpness, log_mass);
    }
    levels_.meshes.drop(b);
  }

  io::Buffer build_fans_of(PieceId b) {
    if (levels_.blocks[b].fan_rows == 0) return {};
    io::Buffer fans = build_fans(levels_.stencils.read(b).stencil, levels_.meshes.read(b));
    levels_.meshes.drop(b);
    return fans;
  }

  PagedStream& levels_;
  HeatParameters parameters_;
  bool has_own_mass_;  // The stream's is for the default smoothing.
  LogHeat& heat_;
  io::Grant grant_;
  std::vector<float> least_;  // By block: its least φ.
  Field<float> rest_;         // Of the `HeatState`.
  io::DerivedPages<Fans> fans_;
  std::atomic<uint64_t> updates_{0};
};

}  // namespace

LogHeat diffuse_heat(PagedStream& levels, double smoothing) {
  Workspace& work = levels.scheduler.work();
  const size_t count = levels.blocks.count();
  work.begin_stage("heat", count);
  LogHeat heat{levels.field<float>([](const BlockInfo& block) { return block.slots(); }),
               std::make_unique<Mailboxes<float>>(levels.scheduler, kVertices, kCold),
               levels.scheduler.take(count * sizeof(PieceId), "the heat"), first_numbers(count)};
  Diffusion diffusion(levels, smoothing, heat);
  levels.scheduler.advance(diffusion, levels.sources());
  work.count_heat_updates(diffusion.updates());
  std::ranges::stable_sort(heat.order, {}, [&](PieceId b) { return diffusion.least(b); });
  return heat;
}

}  // namespace isofront
