#include "core/solve/integrate/labels.h"

#include "core/solve/integrate/source_edges.h"
#include "core/solve/integrate/upwind_pass.h"

namespace isofront {
namespace {

/// The two sources that most of a vertex's heat comes from. Were the first carried alone, the
/// border between two sources in nearly one direction would follow the edges, and not the gradient.
struct Origin {
  int32_t first = -1;
  int32_t second = -1;
  float share = 1;  ///< The first's, of the two.
  bool operator==(const Origin&) const = default;
};

class LabelRule {
 public:
  using Value = Origin;
  static constexpr Origin kUnknown{};

  class Mean {
   public:
    void add(float weight, const Origin& origin) {
      if (!(weight > 0)) return;
      vote(origin.first, double{weight} * origin.share);
      if (origin.share < 1) vote(origin.second, double{weight} * (1 - origin.share));
    }

    [[nodiscard]] bool empty() const { return votes_[0].weight == 0; }
    [[nodiscard]] Origin origin() const {
      const auto share =
          static_cast<float>(votes_[0].weight / (votes_[0].weight + votes_[1].weight));
      return {votes_[0].label, votes_[1].label, share};
    }

   private:
    struct Vote {
      int32_t label = -1;
      double weight = 0;
    };

    void vote(int32_t label, double weight) {
      size_t i = 0;
      while (i + 1 < votes_.size() && votes_[i].label != label) ++i;
      if (votes_[i].label == label) weight += votes_[i].weight;
      if (weight > votes_[i].weight) votes_[i] = {label, weight};
      for (; i > 0 && votes_[i].weight > votes_[i - 1].weight; --i) {
        std::swap(votes_[i], votes_[i - 1]);
      }
    }

    std::array<Vote, 4> votes_;  // The heaviest first.
  };

  LabelRule(PagedStream& levels, const LabelSink& sink) : levels_(levels), sink_(sink) {}

  auto open(PieceId b, std::span<const float> phi, std::span<const Origin> origins) const {
    return [phi, origins, seeds = levels_.seeds(b), ways = find_source_edges(levels_, b, phi)](
               uint32_t slot, const Mean& mean) {
      const bool direct =
          slot < ways.size() && (mean.empty() || phi[slot] >= kClearlyShorter * ways[slot].length);
      if (!direct) return mean.origin();
      return ways[slot].slot == slot ? Origin{seeds[slot].label} : origins[ways[slot].slot];
    };
  }

  void finish(PieceId b, std::span<const Origin> origins) const {
    std::vector<int32_t> labels(levels_.blocks[b].owned);
    std::ranges::transform(origins.first(labels.size()), labels.begin(), &Origin::first);
    sink_(levels_.ids.read(b).ids, labels);
  }

 private:
  PagedStream& levels_;
  const LabelSink& sink_;
};

}  // namespace

void spread_labels(PagedStream& levels, LogHeat& heat, const LabelSink& sink) {
  levels.scheduler.work().begin_stage("labels", 2 * levels.blocks.count());
  levels.scheduler.in_order(levels.blocks.count(), [&](size_t b) {
    heat.mail->receive(b, heat.phi->write(b).subspan(levels.blocks[b].own_slots()));
    return [] {};
  });
  LabelRule rule(levels, sink);
  UpwindPass(levels, *heat.phi, rule).run();
}

}  // namespace isofront
