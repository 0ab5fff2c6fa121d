#include "core/solve/integrate/tree_integral.h"

#include <algorithm>

namespace isofront {
namespace {
constexpr double kUnknown = std::numeric_limits<double>::infinity();
}

/// The key is a block's first level, so the front follows the stream. A branch may pass to and fro
/// between blocks with the same levels, which are then visited again.
class TreeIntegral::Descent final : public FrontStage {
 public:
  Descent(PagedStream& levels, io::PagedField<Step>& steps, const DistanceSink& sink)
      : levels_(levels),
        steps_(steps),
        sink_(sink),
        grant_(levels.scheduler.take(levels.blocks.count() * sizeof(uint32_t), "integration")),
        known_(levels.blocks.count()),
        distances_(levels.field<double>([](const BlockInfo& block) { return block.slots(); })),
        mail_(levels.scheduler, kVertices, kUnknown) {}

  Wakes visit(PieceId b, double /*horizon*/) override {
    if (is_finished(b)) return {};
    Wakes wakes = descend(b);
    if (!is_finished(b)) return wakes;
    levels_.ids.retire(b);
    levels_.stencils.retire(b);
    steps_.release(b);
    distances_->release(b);
    return wakes;
  }

  [[nodiscard]] double stride(PieceId /*b*/) const override {
    return levels_.scheduler.work().granularity().patch_width();
  }
  [[nodiscard]] size_t footprint(PieceId b) const override {
    return levels_.stencils.footprint(b) + steps_.footprint(b) + distances_->footprint(b);
  }
  void prefetch(PieceId b) override {
    levels_.stencils.prefetch(b);
    levels_.ids.prefetch(b);
    steps_.prefetch(b);
  }

  [[nodiscard]] bool is_finished(PieceId b) const { return known_[b] == levels_.blocks[b].owned; }

 private:
  Wakes descend(PieceId b) {
    const BlockInfo& info = levels_.blocks[b];
    const bool first = !distances_->exists(b);
    const auto distances = distances_->write(b);
    uint32_t& known = known_[b];
    if (first) {
      std::ranges::fill(distances, kUnknown);
      for (const Seed& seed : levels_.seeds(b)) distances[known++] = seed.distance;
    }
    mail_.receive(b, distances.subspan(info.own_slots()));
    // Parents come before their children, and a child of the unknown is unknown.
    const auto steps = steps_.read(b);
    for (uint32_t v = known; v < info.owned; ++v) {
      distances[v] = distances[steps[v].parent] + steps[v].increment;
    }
    while (known < info.owned && distances[known] < kUnknown) ++known;

    Wakes wakes;
    mail_.send(b, levels_.stencils.read(b).exports, distances,
               [&](PieceId neighbour, uint32_t /*slot*/, double /*sent*/) {
                 if (is_finished(neighbour)) return;
                 wakes.add(neighbour, levels_.blocks[neighbour].first_level);
               });
    if (!is_finished(b)) return wakes;
    const auto own = distances.first(info.owned);
    for (double& distance : own) distance = std::max(0.0, distance);
    sink_(levels_.ids.read(b).ids, own);
    return wakes;
  }

  PagedStream& levels_;
  io::PagedField<Step>& steps_;
  const DistanceSink& sink_;
  io::Grant grant_;
  std::vector<uint32_t> known_;  // By block: its first slot without a distance.
  Field<double> distances_;
  Mailboxes<double> mail_;
};

TreeIntegral::TreeIntegral(PagedStream& levels, io::PagedField<TreeNode>& tree)
    : levels_(levels),
      tree_(tree),
      steps_(levels.field<Step>([](const BlockInfo& block) { return block.owned; })) {}

void TreeIntegral::add(PieceId b, const LocalMesh& mesh, std::span<const float> x) {
  {
    const auto nodes = tree_.read(b);
    const auto steps = steps_->write(b);
    for (size_t e = 0; e < x.size(); ++e) {
      const auto child = child_of(mesh, nodes, e);
      if (!child || *child >= steps.size()) continue;
      steps[*child] = *child == mesh.to[e] ? Step{mesh.from[e], x[e]} : Step{mesh.to[e], -x[e]};
    }
  }
  tree_.release(b);
}

void TreeIntegral::integrate(const DistanceSink& sink) {
  levels_.scheduler.work().begin_stage("integrate", levels_.blocks.count());
  Descent descent(levels_, *steps_, sink);
  levels_.scheduler.advance(descent, levels_.sources());
  for (PieceId b = 0; b < levels_.blocks.count(); ++b) {
    if (descent.is_finished(b)) continue;
    throw Error("the solve did not converge: some vertices have no way back to a source");
  }
}

}  // namespace isofront
