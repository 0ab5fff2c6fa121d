#include "core/stream/ball.h"

#include <algorithm>
#include <queue>

#include "core/runtime/mailboxes.h"
#include "core/stream/adjacency.h"
#include "io/blocks/derived_pages.h"

namespace isofront {
namespace {

constexpr float kOutside = std::numeric_limits<float>::infinity();
/// The ball goes on for this many edges beyond its reach, so that its rim does not affect the heat
/// within the reach.
constexpr float kMarginEdges = 4;
/// Patches are visited together while their distances differ by this share of the reach.
constexpr double kStrideShare = 1.0 / 16;

/// Dijkstra's algorithm within a patch. Later visits lower the values that a shorter path improves.
class BallSearch final : public FrontStage {
 public:
  BallSearch(const PatchFile& patches, io::PagedField<uint32_t>& levels,
             io::PagedField<float>& distances, double reach, const Costs* costs,
             Scheduler& scheduler)
      : patches_(patches),
        costs_(costs),
        levels_(levels),
        distances_(distances),
        reach_(static_cast<float>(std::min<double>(reach, std::numeric_limits<float>::max()))),
        meshes_(patches.meshes(scheduler.pager())),
        adjacency_(scheduler.pager(), patches.count(),
                   {[this](size_t p) {
                      return Adjacency::most_bytes(patches_, p, Adjacency::kWithLengths);
                    },
                    [this](size_t p) { return build_adjacency(p); }, Adjacency::read}),
        mail_(scheduler, kVertices, kOutside) {}

  Wakes visit(PieceId p, double /*horizon*/) override {
    const uint32_t owned = patches_[p].owned;
    const bool first = !distances_.exists(p);
    const auto distances = distances_.write(p);
    Queue queue;
    const auto offer = [&](uint32_t v, float distance) {
      if (distance >= distances[v]) return;
      distances[v] = distance;
      queue.emplace(distance, v);
    };

    if (first) std::ranges::fill(distances, kOutside);
    if (first && levels_.exists(p)) {
      const auto levels = levels_.read(p);
      for (uint32_t v = 0; v < owned; ++v) offer(v, levels[v] == 0 ? 0 : kOutside);
    }
    mail_.receive_changes(p, [&](uint32_t offset, std::span<const float> halo) {
      for (uint32_t v = owned + offset; const float distance : halo) offer(v++, distance);
    });

    const auto adjacency = adjacency_.read(p);
    while (!queue.empty()) {
      const auto [distance, v] = queue.top();
      queue.pop();
      if (distance > distances[v]) continue;
      for (uint32_t i = adjacency.starts[v]; i < adjacency.starts[v + 1]; ++i) {
        const float length = adjacency.lengths[i];
        if (adjacency.neighbours[i] < owned && distance <= reach_ + kMarginEdges * length) {
          offer(adjacency.neighbours[i], distance + length);
        }
      }
    }
    Wakes wakes;
    mail_.send(p, adjacency.exports, distances, [&](PieceId neighbour, uint32_t v, float /*old*/) {
      wakes.add(neighbour, distances[v]);
    });
    return wakes;
  }

  [[nodiscard]] double stride(PieceId /*p*/) const override { return kStrideShare * reach_; }
  [[nodiscard]] size_t footprint(PieceId p) const override {
    return adjacency_.footprint(p) + distances_.footprint(p);
  }
  void prefetch(PieceId p) override { meshes_.prefetch(p); }

 private:
  using Entry = std::pair<float, uint32_t>;
  using Queue = std::priority_queue<Entry, std::vector<Entry>, std::greater<>>;

  io::Buffer build_adjacency(PieceId p) {
    const auto stored = meshes_.read(p);
    PatchMesh patch = stored;
    std::vector<float> edge_costs;
    if (costs_ != nullptr) {
      edge_costs = costs_of_edges(patch.mesh, costs_->of_patch(p));
      patch.mesh.length = edge_costs;
    }
    return Adjacency::build(patch, patches_[p].vertices(), Adjacency::kWithLengths);
  }

  const PatchFile& patches_;
  const Costs* costs_;
  io::PagedField<uint32_t>& levels_;
  io::PagedField<float>& distances_;
  float reach_;
  io::PagedBlocks<PatchMesh> meshes_;
  io::DerivedPages<Adjacency> adjacency_;
  Mailboxes<float> mail_;
};

}  // namespace

Ball::Ball(const PatchFile& patches, io::PagedField<uint32_t>& levels, const Wakes& sources,
           double reach, const Costs* costs, Scheduler& scheduler)
    : distances_(scheduler.field<float>([&patches](size_t p) { return patches[p].vertices(); })) {
  BallSearch search(patches, levels, *distances_, reach, costs, scheduler);
  scheduler.advance(search, sources);
}

LocalMeshData Ball::crop(PieceId patch, const LocalMesh& mesh) const {
  LocalMeshData cropped;
  if (!distances_->exists(patch)) return cropped;
  const auto distances = distances_->read(patch);
  std::vector<uint32_t> numbers(mesh.edges());  // At first 1 for the edges that stay.
  for (size_t f = 0; f < mesh.faces(); ++f) {
    const auto [p, q, r] = mesh.corners(f);
    if (std::min({distances[p], distances[q], distances[r]}) == kOutside) continue;
    for (size_t i = 0; i < 3; ++i) {
      cropped.sides[i].push_back(mesh.sides[i][f]);
      numbers[mesh.sides[i][f]] = 1;
    }
  }
  for (size_t e = 0; e < mesh.edges(); ++e) {
    if (std::exchange(numbers[e], cropped.length.size()) == 0) continue;
    cropped.from.push_back(mesh.from[e]);
    cropped.to.push_back(mesh.to[e]);
    cropped.length.push_back(mesh.length[e]);
  }
  for (auto& side : cropped.sides) {
    for (uint32_t& e : side) e = numbers[e];
  }
  return cropped;
}

std::vector<uint8_t> Ball::inside(PieceId patch) const {
  const auto distances = distances_->read(patch);
  std::vector<uint8_t> marks(distances.size());
  for (size_t v = 0; v < marks.size(); ++v) marks[v] = distances[v] < kOutside ? 1 : 0;
  return marks;
}

}  // namespace isofront
