#include "core/solve/integrate/slope_limit.h"

#include <algorithm>
#include <cmath>
#include <queue>

#include "core/stream/adjacency.h"

namespace isofront {

/// Dijkstra's algorithm within a block, from the ends of the edges that break the inequality.
class SlopeLimit::Lowering final : public FrontStage {
 public:
  explicit Lowering(SlopeLimit& limit) : limit_(limit), levels_(limit.levels_) {}

  Wakes visit(PieceId b, double /*horizon*/) override {
    Wakes wakes = lower_block(b);
    // Few blocks are visited twice, and fresh memory costs more than to build the mesh again.
    levels_.meshes.drop(b);
    return wakes;
  }

  [[nodiscard]] double stride(PieceId b) const override {
    return kStrideEdges * levels_.blocks[b].mean_length;
  }
  [[nodiscard]] size_t footprint(PieceId b) const override {
    return levels_.meshes.footprint(b) + limit_.distances_->footprint(b);
  }
  void prefetch(PieceId b) override {
    if (!limit_.suspects_[b]) return;
    levels_.meshes.prefetch(b);
    limit_.distances_->prefetch(b);
  }

 private:
  /// About the width of a block.
  static constexpr double kStrideEdges = 128;
  using Entry = std::pair<float, uint32_t>;

  Wakes lower_block(PieceId b) {
    const BlockInfo& info = levels_.blocks[b];
    const auto distances = limit_.distances_->write(b);
    limit_.mail_.receive(b, distances.subspan(info.own_slots()));
    Wakes wakes;
    std::vector<uint32_t> lowered;
    std::vector<uint8_t> wakes_neighbour(info.owned);
    const auto part = levels_.meshes.read(b);
    lower(part.mesh, info, distances, lowered, wakes_neighbour);
    if (lowered.empty()) return wakes;

    limit_.mail_.send(b, part.vertex_exports, distances,
                      [&](PieceId neighbour, uint32_t slot, float /*sent*/) {
                        if (wakes_neighbour[slot] != 0) wakes.add(neighbour, distances[slot]);
                      });
    const auto block = levels_.ids.read(b);
    std::vector<FileId> ids;
    std::vector<double> values;
    for (const uint32_t slot : lowered) {
      ids.push_back(block.ids[slot]);
      values.push_back(distances[slot]);
    }
    limit_.sink_(ids, values);
    return wakes;
  }

  /// Lists the own slots that fall, and marks those that leave a vertex of the halo too far.
  static void lower(const LocalMesh& mesh, const BlockInfo& info, std::span<float> distances,
                    std::vector<uint32_t>& lowered, std::span<uint8_t> wakes_neighbour) {
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    const auto offer = [&](uint32_t near, uint32_t far, float length) {
      const float bound = SlopeLimit::bound(distances[near], length);
      if (distances[far] <= bound) return;
      if (far >= info.owned) {
        if (near < info.owned) wakes_neighbour[near] = 1;
        return;
      }
      distances[far] = bound;
      queue.emplace(bound, far);
    };
    const auto scan = [&](auto from, auto to) {
      for (size_t e = 0; e < info.inner_edges; ++e) {
        if (std::abs(distances[from[e]] - distances[to[e]]) <= mesh.length[e]) continue;
        offer(from[e], to[e], mesh.length[e]);
        offer(to[e], from[e], mesh.length[e]);
      }
    };
    io::with_indices(scan, mesh.from, mesh.to);
    if (queue.empty()) return;

    const io::Buffer page = Adjacency::build({mesh}, info.slots(), Adjacency::kWithLengths);
    const Adjacency edges = Adjacency::read(page.bytes());
    while (!queue.empty()) {
      const auto [distance, slot] = queue.top();
      queue.pop();
      if (distance > distances[slot]) continue;
      lowered.push_back(slot);
      for (uint32_t i = edges.starts[slot]; i < edges.starts[slot + 1]; ++i) {
        offer(slot, edges.neighbours[i], edges.lengths[i]);
      }
    }
  }

  SlopeLimit& limit_;
  PagedStream& levels_;
};

SlopeLimit::SlopeLimit(PagedStream& levels, const DistanceSink& sink)
    : levels_(levels),
      sink_(sink),
      grant_(levels.scheduler.take(levels.blocks.count() * (1 + sizeof(float)), "integration")),
      suspects_(levels.blocks.count()),
      keys_(levels.blocks.count()),
      distances_(levels.field<float>([](const BlockInfo& block) { return block.slots(); })),
      mail_(levels.scheduler, kVertices, -1.0F) {}

void SlopeLimit::suspect(PieceId b, uint32_t slot) {
  const PieceGraph& graph = levels_.blocks.graph();
  PieceId owner = b;
  size_t end = levels_.blocks[b].own_slots();
  for (const Interface& interface : graph.interfaces(b)) {
    if (slot < end) break;
    owner = interface.neighbour;
    end += graph.exports(owner, b, kVertices).size();
  }
  suspects_[owner] = true;
}

void SlopeLimit::add(PieceId b, const Indices& exports, std::span<const double> distances) {
  {
    const auto kept = distances_->write(b);
    std::ranges::transform(distances, kept.begin(), [](double d) { return static_cast<float>(d); });
    keys_[b] = kept[0];
    mail_.send(b, exports, kept);
  }
  distances_->retire(b);
  sink_(levels_.ids.read(b).ids, distances);
  levels_.ids.drop(b);
}

void SlopeLimit::enforce() {
  Wakes wakes;
  for (PieceId b = 0; b < keys_.size(); ++b) {
    if (suspects_[b]) wakes.add(b, keys_[b]);
  }
  Lowering lowering(*this);
  levels_.scheduler.advance(lowering, wakes);
}

void SlopeLimit::hand_over(const PatchSink& sink) {
  levels_.scheduler.for_each([&](size_t b) {
    if (levels_.has_file_ids(b))
      sink(levels_.blocks[b].patch, levels_.in_patch_order(b, distances_->read(b)));
  });
}

}  // namespace isofront
