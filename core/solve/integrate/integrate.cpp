#include "core/solve/integrate/integrate.h"

#include <algorithm>

#include "core/solve/integrate/source_edges.h"
#include "core/solve/integrate/upwind_pass.h"

namespace isofront {
namespace {

class DistanceRule {
 public:
  using Value = double;
  static constexpr double kUnknown = -1;

  struct Mean {
    double sum = 0;
    double total = 0;

    void add(double weight, double distance) {
      sum += weight * distance;
      total += weight;
    }
  };

  /// One block's rule, which keeps its increments resident.
  struct OfBlock {
    io::Pinned<std::span<const float>> increments;
    std::span<const float> phi;
    uint32_t own_slots;
    bool several_sources;

    double operator()(uint32_t slot, const Mean& mean) const {
      const double estimate = std::max(0.0, mean.sum / mean.total + increments[slot]);
      if (own_slots + slot >= increments.size()) return estimate;
      const double direct = increments[own_slots + slot];
      // Beside a lone source the estimate alone can be a quarter too short, and φ too long.
      const bool shorter =
          mean.total > 0 && std::max<double>(estimate, phi[slot]) < kClearlyShorter * direct;
      return several_sources && shorter ? estimate : direct;
    }
  };

  DistanceRule(const LevelStream& blocks, LogHeat& heat, UpwindIncrements& increments,
               SlopeLimit& limit)
      : blocks_(blocks), phi_(*heat.phi), increments_(increments.pages()), limit_(limit) {
    for (PieceId b = 0; b < blocks.count(); ++b) seeds_ += blocks[b].sources;
  }

  [[nodiscard]] OfBlock open(PieceId b, std::span<const float> phi,
                             std::span<const double> /*distances*/) const {
    return {increments_.read(b), phi, static_cast<uint32_t>(blocks_[b].own_slots()), seeds_ > 1};
  }
  void finish(PieceId b, const Indices& exports, std::span<const double> distances) const {
    limit_.add(b, exports, distances);
  }
  [[nodiscard]] std::vector<io::ScratchPages*> pages() const { return {&phi_, &increments_}; }

 private:
  const LevelStream& blocks_;
  io::PagedField<float>& phi_;
  io::PagedField<float>& increments_;
  SlopeLimit& limit_;
  uint64_t seeds_ = 0;
};

/// No way to a vertex is shorter than its shortest edge less the length of its link. That binds
/// only at the tip of a spike, whose faces are too long for their gradients to say much.
void raise_spike_tips(const LocalMesh& mesh, std::span<float> increments) {
  struct Star {
    float shortest = kCold;
    float link = 0;
  };
  std::vector<Star> stars(increments.size() + 1);  // The last one is for the halo.
  for (size_t f = 0; f < mesh.faces(); ++f) {
    const std::array corners = mesh.corners(f);
    const std::array lengths = {mesh.length[mesh.sides[0][f]], mesh.length[mesh.sides[1][f]],
                                mesh.length[mesh.sides[2][f]]};
    for (size_t i = 0; i < 3; ++i) {
      Star& star = stars[std::min<size_t>(corners[i], increments.size())];
      star.shortest = std::min(star.shortest, std::min(lengths[i], lengths[(i + 2) % 3]));
      star.link += lengths[(i + 1) % 3];
    }
  }
  for (size_t slot = 0; slot < increments.size(); ++slot) {
    const float least = stars[slot].shortest - stars[slot].link;
    if (least > 0) increments[slot] = std::max(increments[slot], least);
  }
}

}  // namespace

UpwindIncrements::UpwindIncrements(PagedStream& levels)
    : levels_(levels), pages_(levels.field<float>([](const BlockInfo& block) {
        return block.own_slots() + block.sources + block.beside_sources;
      })) {}

void UpwindIncrements::add(const FittedBlock& block) {
  const BlockInfo& info = levels_.blocks[block.id];
  const auto part = levels_.stencils.read(block.id);
  const Stencil& stencil = part.stencil;
  const auto page = pages_->write(block.id);
  upwind_means(stencil, block.phi, values_by_entry(stencil, block.mesh, block.x, -1), page);
  if (info.fan_rows > 0) raise_spike_tips(block.mesh, page.first(info.owned));
  std::ranges::transform(find_source_edges(levels_, block.id, block.phi),
                         page.begin() + stencil.own_slots(), &SourceEdge::length);
}

void integrate_upwind(PagedStream& levels, LogHeat& heat, UpwindIncrements& increments,
                      const DistanceSink& sink) {
  levels.scheduler.work().begin_stage("integrate", 2 * levels.blocks.count());
  heat.mail.reset();
  SlopeLimit limit(levels, sink);
  DistanceRule rule(levels.blocks, heat, increments, limit);
  UpwindPass(levels, *heat.phi, rule).run();
  Wakes all;
  for (PieceId b = 0; b < levels.blocks.count(); ++b)
    all.add(b, levels.blocks[b].first_level * double{levels.blocks[b].mean_length});
  limit.enforce(all);
}

}  // namespace isofront
