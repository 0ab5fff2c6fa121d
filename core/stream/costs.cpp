#include "core/stream/costs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/ingest/given_values.h"
#include "core/runtime/mailboxes.h"
#include "io/external/lookup.h"

namespace isofront {
namespace {

/// The kernels square lengths in floats, and these limits keep the squares in range.
constexpr double kLeastCost = 1e-30;
constexpr double kMostCost = 1e30;
constexpr double kMostCostRange = 1e12;
constexpr double kCostLookupShare = 0.5;

const char* fault_of_cost(double cost) {
  if (!(cost > 0)) return "a cost must be positive, or inf for a barrier";
  if (std::isinf(cost) || (cost >= kLeastCost && cost <= kMostCost)) return nullptr;
  return "a cost must lie between 1e-30 and 1e30, or be inf for a barrier";
}

/// The Steiner vertices of one patch lie in chains, along the edges that they split.
class SteinerChains {
 public:
  SteinerChains(const LocalMesh& mesh, uint32_t owned)
      : mesh_(mesh), links_(owned, {kNoLink, kNoLink}) {
    const std::vector<uint32_t> faces = faces_per_edge(mesh);
    for (uint32_t e = 0; e < mesh.edges(); ++e) {
      for (const uint32_t v : {mesh.from[e], mesh.to[e]}) {
        if (v < owned && faces[e] != 2) links_[v][links_[v][0] == kNoLink ? 0 : 1] = e;
      }
    }
  }

  /// Makes the cost linear along each chain. An end in another patch may still be unknown, as 0.
  void interpolate(std::span<float> cost) const {
    std::vector<uint8_t> done(links_.size());
    std::vector<std::pair<uint32_t, double>> places;
    for (uint32_t v = 0; v < links_.size(); ++v) {
      if (done[v] != 0) continue;
      places.assign(1, {v, 0});
      const auto [first, begin] = walk(v, 0, places);
      const auto [last, end] = walk(v, 1, places);
      const double from = cost[first] > 0 ? cost[first] : std::max(1.0F, cost[last]);
      const double to = cost[last] > 0 ? cost[last] : from;
      for (const auto& [vertex, place] : places) {
        const double share = end > begin ? (place - begin) / (end - begin) : 0;
        cost[vertex] = static_cast<float>(std::lerp(from, to, share));
        done[vertex] = 1;
      }
    }
  }

 private:
  static constexpr uint32_t kNoLink = UINT32_MAX;

  /// Lists the own vertices on one `side` of `v`, and returns the chain's end there. Places are
  /// measured from `v`, and are negative on side 0.
  std::pair<uint32_t, double> walk(uint32_t v, size_t side,
                                   std::vector<std::pair<uint32_t, double>>& places) const {
    double place = 0;
    for (uint32_t e = links_[v][side]; e != kNoLink && places.size() <= links_.size();) {
      v = mesh_.from[e] == v ? mesh_.to[e] : mesh_.from[e];
      place += side == 0 ? -mesh_.length[e] : mesh_.length[e];
      if (v >= links_.size()) break;
      places.emplace_back(v, place);
      e = links_[v][links_[v][0] == e ? 1 : 0];
    }
    return {v, place};
  }

  const LocalMesh& mesh_;
  std::vector<std::array<uint32_t, 2>> links_;  // By own vertex: its two edges along the chain.
};

/// Gives each patch the costs of its halo, and the Steiner vertices theirs.
class CostExchange final : public SweepStage {
 public:
  /// Load; interpolate twice, for the chains that cross patches; receive.
  static constexpr unsigned kSteps = 4;

  CostExchange(const MeshStore& store, const io::Spill<float>& own, Scheduler& scheduler)
      : store_(store),
        own_(own),
        firsts_(store.own_patches()),
        meshes_(store.patches().meshes(scheduler.pager())),
        costs_(scheduler.field<float>([&](size_t p) { return store.patches()[p].vertices(); })),
        mail_(scheduler, kVertices) {}

  void step(PieceId p, unsigned step) override {
    const uint32_t owned = store_.patches()[p].owned;
    const bool steiner = p >= store_.first_steiner_patch();
    const auto cost = costs_->write(p);
    if (step == 0 && !steiner) own_.read(firsts_.first(p), cost.first(owned));
    if (step > 0) mail_.of(step - 1).receive(p, cost.subspan(owned));
    if (step + 1 == kSteps) return meshes_.retire(p);
    if (step > 0 && !steiner) return;  // Its neighbours have its costs already.
    const auto patch = meshes_.read(p);
    if (step > 0) SteinerChains(patch.mesh, owned).interpolate(cost);
    mail_.of(step).send(p, patch.exports, cost);
  }
  void prefetch(PieceId p) override { meshes_.prefetch(p); }

  [[nodiscard]] io::PagedField<float>& costs() const { return *costs_; }

 private:
  const MeshStore& store_;
  const io::Spill<float>& own_;
  Partition firsts_;
  io::PagedBlocks<PatchMesh> meshes_;
  Field<float> costs_;
  StepMailboxes<float> mail_;
};

}  // namespace

std::vector<float> costs_of_edges(const LocalMesh& mesh, std::span<const float> cost) {
  std::vector<float> costs(mesh.edges());
  for (size_t e = 0; e < costs.size(); ++e) {
    costs[e] = mesh.length[e] * ((cost[mesh.from[e]] + cost[mesh.to[e]]) / 2);
  }
  return costs;
}

CostList::CostList(const VertexValues& given, const MeshStore& store, Workspace& work)
    : values_(work.scratch()) {
  float most = 0;
  uint64_t cheapest = 0;
  uint64_t dearest = 0;
  const auto take = [&](double value) {
    if (const char* fault = fault_of_cost(value)) return fault;
    const auto cost = static_cast<float>(value);
    if (std::isinf(cost)) ++barriers_;
    if (cost < least_) std::tie(least_, cheapest) = std::pair(cost, values_.size());
    if (cost > most && !std::isinf(cost)) std::tie(most, dearest) = std::pair(cost, values_.size());
    values_.push(cost);
    return static_cast<const char*>(nullptr);
  };
  constexpr double kBarrier = std::numeric_limits<double>::infinity();
  for_each_given_value(given, "cost", store.vertices(), store.metadata(), kBarrier, work, take);
  if (most > kMostCostRange * least_) {
    throw Error(fmt::format(
        "the cost of vertex {} is {}, more than 1e12 times the {} of vertex {}, which 32-bit "
        "floats cannot span; give inf for a barrier",
        dearest, most, least_, cheapest));
  }
}

float CostList::at(FileId vertex) const {
  float cost = 0;
  values_.read(static_cast<uint64_t>(vertex), {&cost, 1});
  return cost;
}

Mask CostList::without_barriers(Workspace& work) const {
  Mask mask(work.scratch());
  io::for_each(values_, [&](float cost) { mask.push(std::isinf(cost) ? 0 : 1); });
  return mask;
}

Costs::Costs(const MeshStore& store, const CostList& list, Workspace& work)
    : list_(list),
      starts_(work.budget(), store.patches().count() + 1, "patch tables"),
      values_(work.scratch()) {
  const PatchFile& patches = store.patches();
  work.expect(2 * store.first_steiner_patch() + (CostExchange::kSteps + 1) * patches.count());
  const io::Spill<float> own = in_store_order(store, work);
  Scheduler scheduler(patches.graph(), patches.task_bytes(), work);
  CostExchange exchange(store, own, scheduler);
  scheduler.sweep(exchange, CostExchange::kSteps);
  starts_[0] = 0;
  scheduler.in_order(patches.count(), [&](size_t p) {
    return [&, p] {
      values_.append(exchange.costs().read(p));
      exchange.costs().release(p);
      starts_[p + 1] = values_.size();
    };
  });
}

io::Spill<float> Costs::in_store_order(const MeshStore& store, Workspace& work) const {
  io::Pager pager(work.budget());  // It has no capacity, so it keeps no block.
  auto ids = store.file_ids(pager);
  const io::Grant block = work.budget().take(store.patches().task_bytes({16, 0, 0}), "a patch");
  const auto for_each_id = [&](auto visit) {
    for (size_t p = 0; p < store.first_steiner_patch(); ++p) {
      const auto patch = ids.read(p);
      for (const FileId id : patch.ids) visit(static_cast<uint64_t>(id));
      work.advance();
    }
  };
  io::Spill<float> own(work.scratch());
  io::Lookup<float> lookup(list_.values(), work.scratch(), work.working_set(kCostLookupShare));
  lookup.prepare(for_each_id);
  for_each_id([&](uint64_t id) {
    const float cost = lookup.next(id);
    own.push(std::isinf(cost) ? 1 : cost / list_.least());
  });
  return own;
}

std::vector<float> Costs::of_patch(PieceId patch) const {
  std::vector<float> cost(starts_[patch + 1] - starts_[patch]);
  values_.read(starts_[patch], cost);
  return cost;
}

void Costs::weigh(std::vector<Seed>& seeds) const {
  constexpr size_t kNearest = 3;  // They give the cost at the point, and always stay.
  const auto cost_of = [&](const Seed& seed) { return list_.at(seed.vertex) / list_.least(); };
  size_t kept = 0;
  for (size_t first = 0, end = 0; first < seeds.size(); first = end) {
    while (end < seeds.size() && seeds[end].label == seeds[first].label) ++end;
    double sum = 0;
    double total = 0;
    for (size_t i = first; i < std::min(end, first + kNearest); ++i) {
      const double weight = 1 / std::max<double>(seeds[i].distance, 1e-30);
      sum += weight * cost_of(seeds[i]);
      total += weight;
    }
    const auto at_point = static_cast<float>(sum / total);
    bool jumped = false;
    for (size_t i = first; i < end; ++i) {
      const float cost = cost_of(seeds[i]);
      jumped = jumped || cost_jumps(at_point, cost);
      if (jumped && i >= first + kNearest) break;
      seeds[kept] = seeds[i];
      seeds[kept++].distance *= (at_point + cost) / 2;
    }
  }
  seeds.resize(kept);
}

}  // namespace isofront
