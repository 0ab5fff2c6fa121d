#include "core/solve/integrate/integrate.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/solve/integrate/source_edges.h"

namespace isofront {

constexpr double kNoDistance = -1;
/// No work is ever in vain here, so the stride only keeps the front together.
constexpr double kIntegrationStrideEdges = 128;

/// What a vertex has gathered from its upwind neighbours.
struct UpwindNode {
  double sum;  ///< Σ weight·(d(j) + x), where the d(j) that are still unknown count as 0.
  /// Σ weight, until the distance takes its place. In the halo it starts as `kNoDistance`.
  double value;
  double bound;    ///< The least d(j) + l.
  uint32_t waits;  ///< For so many neighbours. In the halo it never falls to 0.
  uint32_t first_link;
};

/// An edge, listed under its upwind end.
struct DownwindLink {
  uint32_t slot;
  float weight;
  float length;
};

/// For a vertex of level 0 or 1.
struct NearSource {
  float direct;  ///< The length of its `SourceEdge`.
  float phi;
};

namespace {

/// Calls `visit(edge, upwind end, downwind end, φ(to) − φ(from))`, without a branch. Of equal ends
/// the first counts as upwind, which keeps the order acyclic.
template <class Visit>
void for_each_directed_edge(const FittedBlock& block, Visit visit) {
  const auto scan = [&, phi = block.phi.data(), edges = block.x.size()](auto from, auto to) {
    for (size_t e = 0; e < edges; ++e) {
      const uint32_t a = from[e];
      const uint32_t b = to[e];
      const float rise = phi[b] - phi[a];
      const uint32_t swap = (a ^ b) & (0U - (std::bit_cast<uint32_t>(rise) >> 31U));
      visit(e, a ^ swap, b ^ swap, rise);
    }
  };
  io::with_indices(scan, block.block.mesh.from, block.block.mesh.to);
}

/// No way to a vertex is shorter than its shortest edge less the length of its link. That binds
/// only at the tip of a spike, whose faces are too long for their gradients to say much.
void raise_spike_tips(const LocalMesh& mesh, std::span<UpwindNode> nodes, size_t owned) {
  struct Star {
    float shortest = kCold;
    float link = 0;
  };
  std::vector<Star> stars(nodes.size());
  const auto add = [&](uint32_t slot, float spoke, float other, float base) {
    stars[slot] = {std::min(stars[slot].shortest, std::min(spoke, other)), stars[slot].link + base};
  };
  const auto scan = [&](auto from, auto to, auto first, auto second, auto last) {
    for (size_t f = 0; f < mesh.faces(); ++f) {
      const float pq = mesh.length[first[f]];
      const float qr = mesh.length[second[f]];
      const float pr = mesh.length[last[f]];
      add(from[first[f]], pq, pr, qr);
      add(to[first[f]], pq, qr, pr);
      add(to[second[f]], qr, pr, pq);
    }
  };
  io::with_indices(scan, mesh.from, mesh.to, mesh.sides[0], mesh.sides[1], mesh.sides[2]);
  for (size_t slot = 0; slot < owned; ++slot) {
    const float least = stars[slot].shortest - stars[slot].link;
    if (least > 0) nodes[slot].sum = std::max(nodes[slot].sum, least * nodes[slot].value);
  }
}

/// Tells the downwind neighbours of `slot` its distance, and appends those that wait for no other
/// to `ready`. Returns the new end.
[[gnu::always_inline]] inline uint32_t* pass_downwind(UpwindNode* nodes, const DownwindLink* links,
                                                      uint32_t slot, double distance,
                                                      uint32_t* ready) {
  nodes[slot].value = distance;
  const DownwindLink* end = links + nodes[slot + 1].first_link;
  for (const DownwindLink* link = links + nodes[slot].first_link; link != end; ++link) {
    UpwindNode& node = nodes[link->slot];
    node.sum += link->weight * distance;
    const double by_edge = distance + link->length;
    node.bound = node.bound < by_edge ? node.bound : by_edge;
    const uint32_t waits = --node.waits;
    __builtin_prefetch(links + node.first_link);
    *ready = link->slot;  // Without a branch, which would be mispredicted half the time.
    ready += waits == 0 ? 1 : 0;
  }
  return ready;
}

}  // namespace

struct UpwindIntegral::Page {
  static size_t bytes(const BlockInfo& info, size_t exports) {
    return (info.slots() + 1) * sizeof(UpwindNode) + info.inner_edges * sizeof(DownwindLink) +
           (size_t{info.sources} + info.beside_sources) * sizeof(NearSource) +
           exports * sizeof(uint32_t);
  }

  Page(const BlockInfo& info, std::span<std::byte> rest)
      : nodes(take<UpwindNode>(rest, info.slots() + 1)),
        links(take<DownwindLink>(rest, info.inner_edges)),
        near(take<NearSource>(rest, size_t{info.sources} + info.beside_sources)),
        exports(take<uint32_t>(rest, rest.size() / sizeof(uint32_t))) {}

  template <class T>
  static std::span<T> take(std::span<std::byte>& rest, size_t count) {
    return {reinterpret_cast<T*>(std::exchange(rest, rest.subspan(count * sizeof(T))).data()),
            count};
  }

  [[nodiscard]] Indices export_slots() const { return std::span<const uint32_t>(exports); }

  std::span<UpwindNode> nodes;  // By slot, and one for the end of the links.
  std::span<DownwindLink> links;
  std::span<NearSource> near;
  std::span<uint32_t> exports;
};

UpwindIntegral::UpwindIntegral(PagedStream& levels, const DistanceSink& sink)
    : levels_(levels),
      grant_(levels.scheduler.take(levels.blocks.count() * sizeof(Progress), "integration")),
      progress_(levels.blocks.count()),
      pages_(levels.scheduler.field<std::byte>([&blocks = levels.blocks](size_t b) {
        return Page::bytes(blocks[b], blocks.graph().export_count(b, kVertices));
      })),
      mail_(levels.scheduler, kVertices, kNoDistance),
      limit_(levels, sink) {
  uint64_t seeds = 0;
  for (PieceId b = 0; b < levels.blocks.count(); ++b) seeds += levels.blocks[b].sources;
  several_sources_ = seeds > 1;
}

size_t UpwindIntegral::task_bytes(const BlockInfo& block) {
  return Page::bytes(block, block.halo) + block.edges * sizeof(float);
}

void UpwindIntegral::add(const FittedBlock& block) {
  const BlockInfo& info = levels_.blocks[block.id];
  const LocalMesh& mesh = block.block.mesh;
  const auto pinned = pages_->write(block.id);
  const Page page(info, pinned);
  UpwindNode* const nodes = page.nodes.data();
  std::vector<float> weights = block.block.weights();
  for_each_directed_edge(block, [&](size_t e, uint32_t up, uint32_t down, float rise) {
    const float slope = weights[e] * rise;
    weights[e] = std::abs(slope);
    nodes[down].sum += double{slope} * block.x[e];
    nodes[down].value += std::abs(slope);
    ++nodes[down].waits;
    ++nodes[up].first_link;
  });
  uint32_t end = 0;
  for (UpwindNode& node : page.nodes) {
    node.first_link = end += node.first_link;
    node.bound = kIdle;
  }
  for_each_directed_edge(block, [&](size_t e, uint32_t up, uint32_t down, float /*rise*/) {
    page.links[--nodes[up].first_link] = {down, weights[e], mesh.length[e]};
  });
  for (UpwindNode& node : page.nodes.subspan(info.owned)) {
    node.value = kNoDistance;
    ++node.waits;
  }
  if (info.fan_rows > 0) raise_spike_tips(mesh, page.nodes, info.owned);

  for (size_t slot = 0; const SourceEdge& way : find_source_edges(levels_, block.id, block.phi)) {
    page.near[slot] = {way.length, block.phi[slot]};
    ++slot;
  }
  for (size_t i = 0; i < page.exports.size(); ++i) page.exports[i] = block.block.vertex_exports[i];
  progress_[block.id] = {info.owned, block.phi[0], Progress::kAdded};
  levels_.ids.prefetch(block.id);
}

void UpwindIntegral::catch_up() {
  Wakes fresh;
  for (PieceId b = 0; b < progress_.size(); ++b) {
    if (progress_[b].phase != Progress::kAdded) continue;
    progress_[b].phase = Progress::kWoken;
    fresh.add(b, progress_[b].key);
  }
  if (!fresh.all().empty()) levels_.scheduler.advance(*this, fresh);
}

void UpwindIntegral::finish(const PatchSink& by_patch) {
  levels_.scheduler.work().begin_stage("integrate", progress_.size());
  catch_up();
  if (std::ranges::any_of(progress_, [](const Progress& block) { return block.left > 0; })) {
    throw Error("the solve did not converge: some vertices have no way back to a source");
  }
  limit_.enforce();
  if (by_patch) limit_.hand_over(by_patch);
}

double UpwindIntegral::stride(PieceId b) const {
  return kIntegrationStrideEdges * levels_.blocks[b].mean_length;
}

Wakes UpwindIntegral::visit(PieceId b, double /*horizon*/) {
  Wakes wakes;
  {
    const auto pinned = pages_->write(b);
    const Page page(levels_.blocks[b], pinned);
    wakes = settle(b, page);
    if (progress_[b].left > 0) return wakes;
    hand_over(b, page);
  }
  pages_->release(b);
  return wakes;
}

/// Gives a distance to every vertex of the block that can have one.
Wakes UpwindIntegral::settle(PieceId b, const Page& page) {
  const BlockInfo& info = levels_.blocks[b];
  UpwindNode* const nodes = page.nodes.data();
  const DownwindLink* const links = page.links.data();
  thread_local std::vector<uint32_t> queue;  // Most visits are too short to pay for a new one.
  if (queue.size() <= info.owned) queue.resize(info.owned + 1);
  uint32_t* end = queue.data();

  if (std::exchange(progress_[b].phase, Progress::kStarted) != Progress::kStarted) {
    for (uint32_t slot = 0; slot < info.sources; ++slot) {
      if (nodes[slot].waits == 0) *end++ = slot;
    }
  }
  mail_.receive_changes(b, [&](uint32_t offset, std::span<const double> halo) {
    for (uint32_t slot = info.own_slots() + offset; const double distance : halo) {
      if (distance >= 0 && nodes[slot].value < 0)
        end = pass_downwind(nodes, links, slot, distance, end);
      ++slot;
    }
  });
  constexpr ptrdiff_t kAhead = 3;
  std::vector<uint64_t> fresh(io::divide_up(info.owned, 64));
  for (const uint32_t* next = queue.data(); next != end; ++next) {
    if (end - next > kAhead &&
        !page.links.empty()) {  // The front crosses the levels, so the processor cannot guess.
      const size_t first = nodes[next[kAhead]].first_link;
      for (size_t i = first; i < first + 4; ++i) {
        __builtin_prefetch(nodes + links[std::min(i, page.links.size() - 1)].slot);
      }
    }
    fresh[*next / 64] |= uint64_t{1} << *next % 64;
    const UpwindNode& node = nodes[*next];
    double distance = std::max(0.0, node.sum / node.value);
    if (*next < page.near.size()) {
      // Beside a lone source the estimate alone can be a quarter too short, and φ too long.
      const auto [direct, phi] = page.near[*next];
      const bool shorter =
          node.value > 0 && std::max<double>(distance, phi) < kClearlyShorter * direct;
      if (!several_sources_ || !shorter) distance = direct;
    }
    end = pass_downwind(nodes, links, *next, std::min(distance, node.bound), end);
  }

  Wakes wakes;
  if (end == queue.data()) return wakes;
  progress_[b].left -= end - queue.data();
  const auto if_fresh = [&](uint32_t slot) {
    return (fresh[slot / 64] >> slot % 64 & 1U) != 0 ? &nodes[slot].value : nullptr;
  };
  mail_.send_some(b, page.export_slots(), if_fresh,
                  [&](PieceId neighbour, uint32_t slot, double /*sent*/) {
                    if (progress_[neighbour].left > 0) wakes.add(neighbour, nodes[slot].value);
                  });
  return wakes;
}

/// Each edge is checked here in the block of its downwind end, which knows the distances of both.
void UpwindIntegral::hand_over(PieceId b, const Page& page) {
  const BlockInfo& info = levels_.blocks[b];
  std::vector<double> distances(info.slots());
  std::ranges::transform(page.nodes.first(info.slots()), distances.begin(), &UpwindNode::value);
  // Without a branch per vertex: each link's upwind end is the last whose links have begun.
  std::vector<uint32_t> upwind(page.links.size() + 1);
  for (uint32_t slot = 0; slot < distances.size(); ++slot)
    upwind[page.nodes[slot].first_link] = slot;
  uint32_t slot = 0;
  for (size_t i = 0; i < page.links.size(); ++i) {
    slot = std::max(slot, upwind[i]);
    const DownwindLink& link = page.links[i];
    if (SlopeLimit::exceeds(distances[slot], distances[link.slot] + link.length) &&
        link.slot < info.owned) {
      limit_.suspect(b, slot);
    }
  }
  limit_.add(b, page.export_slots(), std::span(distances).first(info.owned));
}

}  // namespace isofront
