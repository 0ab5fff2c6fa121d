#include "core/solve/constraints/arcs.h"

#include <algorithm>
#include <queue>
#include <tuple>

namespace isofront {
namespace {

/// The upper end of an arc that is still growing.
struct Climber {
  uint32_t level;
  Address at;
  uint32_t arc;
  uint8_t end;      // Which of the arc's `above` it will set.
  bool may_extend;  // Whether the arc may take the next edge too.

  bool operator<(const Climber& other) const {
    return std::tie(level, at, arc, end) < std::tie(other.level, other.at, other.arc, other.end);
  }
};

auto key_of(const Generator& edge) {
  return std::tuple(uint64_t{edge.levels[0]} + edge.levels[1], edge.ends, edge.rank);
}

/// Gives each vertex on the way, in `vertex_arcs`, the arc of its edge to its parent.
void climb(PagedStream& levels, io::PagedField<TreeNode>& tree,
           const std::pmr::vector<Generator>& generators, std::pmr::deque<Arc>& arcs,
           io::PagedField<uint32_t>& vertex_arcs) {
  std::priority_queue<Climber, std::pmr::vector<Climber>> climbers(
      std::less<Climber>{}, std::pmr::vector<Climber>(arcs.get_allocator()));
  for (uint32_t arc = 1; const Generator& edge : generators) {
    for (const uint8_t end : {0, 1})
      climbers.push({edge.levels[end], edge.ends[end], arc, end, false});
    ++arc;
  }
  while (!climbers.empty()) {
    levels.scheduler.work().advance(0);
    Climber climber = climbers.top();
    climbers.pop();
    const Address at = climber.at;
    const auto others_are_here = [&] { return !climbers.empty() && climbers.top().at == at; };
    if (!climber.may_extend || climber.level == 0 || others_are_here()) {
      const auto fresh = static_cast<uint32_t>(arcs.size());
      if (fresh >= ArcMark::kMostArcs)
        throw Error("there are too many constraints; go without them");
      arcs.emplace_back();
      arcs[climber.arc].above[climber.end] = fresh;
      for (; others_are_here(); climbers.pop()) {
        arcs[climbers.top().arc].above[climbers.top().end] = fresh;
      }
      climber.arc = fresh;
    }
    vertex_arcs.write(at.block)[at.slot] = climber.arc;
    if (climber.level == 0) {
      arcs[climber.arc].sum = levels.all_seeds.of(levels.ids.read(at.block).ids[at.slot]).distance;
    } else {
      const Address parent = tree.read(at.block)[at.slot].parent;
      climbers.push({climber.level - 1, parent, climber.arc, 0, parent.block == at.block});
    }
  }
}

/// Moves the arcs from the vertices to the edges, in both blocks that have an edge.
class EdgeMarking final : public SweepStage {
 public:
  static constexpr unsigned kSteps = 2;

  EdgeMarking(PagedStream& levels, io::PagedField<TreeNode>& tree,
              std::span<const Generator> generators, io::PagedField<uint32_t>& vertex_arcs,
              io::PagedField<ArcMark>& marks)
      : levels_(levels),
        tree_(tree),
        generators_(generators),
        vertex_arcs_(vertex_arcs),
        marks_(marks),
        mail_(levels.scheduler, kVertices) {}

  void step(PieceId b, unsigned step) override {
    if (!vertex_arcs_.exists(b)) return;
    if (step == 0) return mail_.send(b, levels_.stencils.read(b).exports, vertex_arcs_.read(b));
    mark(b);
    vertex_arcs_.release(b);
  }
  void prefetch(PieceId b) override { vertex_arcs_.prefetch(b); }

 private:
  void mark(PieceId b) {
    const BlockInfo& info = levels_.blocks[b];
    const auto arcs = vertex_arcs_.write(b);
    mail_.receive(b, arcs.subspan(info.own_slots()));
    const auto block = levels_.meshes.read(b);
    const LocalMesh& mesh = block.mesh;
    const auto nodes = tree_.read(b);
    const auto marks = marks_.write(b);
    for (size_t e = 0; e < marks.size(); ++e) {
      const uint32_t from = mesh.from[e];
      const uint32_t to = mesh.to[e];
      if (arcs[from] == Arc::kNone || arcs[to] == Arc::kNone) continue;
      if (const auto child = child_of(mesh, nodes, e)) {
        marks[e] = {arcs[*child], *child == from, *child < info.owned};
        continue;
      }
      const auto key = key_of({{nodes[from].self, nodes[to].self},
                               parallel_rank(mesh, e),
                               {nodes[from].level, nodes[to].level}});
      const auto found = std::ranges::lower_bound(generators_, key, {}, key_of);
      if (found == generators_.end() || key_of(*found) != key) continue;
      marks[e] = {static_cast<uint32_t>(found - generators_.begin() + 1), false, from < info.owned};
    }
  }

  PagedStream& levels_;
  io::PagedField<TreeNode>& tree_;
  std::span<const Generator> generators_;
  io::PagedField<uint32_t>& vertex_arcs_;
  io::PagedField<ArcMark>& marks_;
  Mailboxes<uint32_t> mail_;
};

}  // namespace

Arcs trace_arcs(PagedStream& levels, io::PagedField<TreeNode>& tree,
                std::pmr::vector<Generator> generators) {
  std::ranges::sort(generators, {}, key_of);
  Arcs arcs{std::pmr::deque<Arc>(generators.size() + 1, generators.get_allocator()),
            static_cast<uint32_t>(generators.size()),
            levels.field<ArcMark>([](const BlockInfo& block) { return block.inner_edges; })};
  const auto vertex_arcs =
      levels.field<uint32_t>([](const BlockInfo& block) { return block.slots(); });
  climb(levels, tree, generators, arcs.all, *vertex_arcs);
  EdgeMarking marking(levels, tree, generators, *vertex_arcs, *arcs.marks);
  levels.scheduler.sweep(marking, EdgeMarking::kSteps);
  return arcs;
}

}  // namespace isofront
