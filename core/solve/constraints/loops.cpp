#include "core/solve/constraints/loops.h"

#include <map>

#include "core/geometry/disjoint_sets.h"

namespace isofront {
namespace {

Arcs find_arcs(PagedStream& levels, io::PagedField<TreeNode>& tree, GrantedMemory& memory) {
  // A step per block for the cotree, and two for marking the edges.
  levels.scheduler.work().begin_stage("loops", 3 * levels.blocks.count());
  return trace_arcs(levels, tree, find_generators(levels, tree, memory));
}

}  // namespace

/// Each generator is a path from a source to a source. The shortest that join the sources into a
/// tree are the bridges, and each of the others closes a cycle.
class Loops::Builder {
 public:
  Builder(Loops& loops, Workspace& work)
      : loops_(loops),
        work_(work),
        arcs_(loops.arcs_.all),
        is_bridge_(loops.arcs_.generators + 1, false, &loops.memory_),
        ways_home_(&loops.memory_),
        signs_(&loops.memory_) {
    DisjointSets joined(arcs_.size(), &loops.memory_);
    for (uint32_t g = 1; g < is_bridge_.size(); ++g) {
      is_bridge_[g] = joined.join(source_at(g, 0), source_at(g, 1));
    }
  }

  void add_source_paths() {
    for (uint32_t g = 1; g < is_bridge_.size(); ++g) {
      if (!is_bridge_[g]) continue;
      follow(g, 1);
      close_loop();
      ++loops_.source_paths_;
    }
  }

  /// If the bridges are constraints themselves, a cycle's constraint can leave them out.
  void add_cycles(bool over_bridges) {
    if (over_bridges) orient_bridges();
    for (uint32_t g = 1; g < is_bridge_.size(); ++g) {
      if (is_bridge_[g]) continue;
      follow(g, 1);
      if (over_bridges) cross_bridges(source_at(g, 1), source_at(g, 0));
      close_loop();
    }
  }

 private:
  struct WayHome {
    uint32_t bridge = Arc::kNone;
    uint32_t depth = 0;
  };

  [[nodiscard]] uint32_t source_at(uint32_t generator, size_t end) const {
    uint32_t arc = arcs_[generator].above[end];
    while (!arcs_[arc].is_source()) arc = arcs_[arc].above[0];
    return arc;
  }

  /// Picks one home among the sources of each tree, and gives the others their way towards it.
  void orient_bridges() {
    std::pmr::multimap<uint32_t, uint32_t> bridges(&loops_.memory_);
    for (uint32_t g = 1; g < is_bridge_.size(); ++g) {
      if (is_bridge_[g]) bridges.insert({{source_at(g, 0), g}, {source_at(g, 1), g}});
    }
    std::pmr::vector<uint32_t> trail(&loops_.memory_);
    while (!bridges.empty()) {
      if (trail.empty()) trail.push_back(bridges.begin()->first);
      const auto next = bridges.extract(trail.back());
      if (next.empty()) {
        trail.pop_back();
      } else if (const uint32_t g = next.mapped(); g != ways_home_[trail.back()].bridge) {
        trail.push_back(source_at(g, source_at(g, 0) == trail.back() ? 1 : 0));
        ways_home_[trail.back()] = {g, static_cast<uint32_t>(trail.size() - 1)};
      }
    }
  }

  /// Both sources go towards their home, the farther first, until they meet.
  void cross_bridges(uint32_t from, uint32_t to) {
    while (from != to) {
      const bool from_moves = ways_home_[from].depth >= ways_home_[to].depth;
      uint32_t& source = from_moves ? from : to;
      const uint32_t bridge = ways_home_[source].bridge;
      const bool forward = source_at(bridge, 0) == source;
      follow(bridge, forward == from_moves ? 1 : -1);
      source = source_at(bridge, forward ? 1 : 0);
    }
  }

  /// Down from one source, along the generator, and up to the other.
  void follow(uint32_t generator, int32_t sign) {
    signs_[generator] += sign;
    for (const size_t end : {0, 1}) {
      for (uint32_t arc = arcs_[generator].above[end]; arc != Arc::kNone;
           arc = arcs_[arc].above[0]) {
        signs_[arc] += end == 0 ? sign : -sign;
      }
    }
  }

  /// Arcs that were followed both ways drop out.
  void close_loop() {
    work_.advance(0);
    std::erase_if(signs_, [](const auto& term) { return term.second == 0; });
    std::pmr::vector<Term> terms(&loops_.memory_);
    terms.reserve(signs_.size());
    for (const auto& [arc, sign] : signs_) {
      terms.push_back({arc, sign});
      ++arcs_[arc].loops;
    }
    loops_.loops_.push_back({std::move(terms)});
    signs_.clear();
  }

  Loops& loops_;
  Workspace& work_;
  std::pmr::deque<Arc>& arcs_;
  std::pmr::vector<bool> is_bridge_;            // By generator.
  std::pmr::map<uint32_t, WayHome> ways_home_;  // By source.
  std::pmr::map<uint32_t, int32_t> signs_;      // By arc, of the loop being built.
};

Loops::Loops(PagedStream& levels, io::PagedField<TreeNode>& tree, const SolveOptions& options)
    : memory_(levels, "the cycle and source constraints"),
      arcs_(find_arcs(levels, tree, memory_)),
      loops_(&memory_) {
  {
    Builder builder(*this, levels.scheduler.work());
    if (options.source_constraints) builder.add_source_paths();
    if (options.cycle_constraints) builder.add_cycles(!options.source_constraints);
  }
  memory_.shrink();
}

std::vector<Loops::Pull> Loops::pulls(PieceId b) const {
  std::vector<Pull> pulls;
  const auto marks = arcs_.marks->read(b);
  for (uint32_t e = 0; e < marks.size(); ++e) {
    if (marks[e].arc() == Arc::kNone) continue;
    const Arc& arc = arcs_.all[marks[e].arc()];
    if (arc.loops > 0) pulls.push_back({e, arc.loops, marks[e].sign() * arc.correction});
  }
  return pulls;
}

void Loops::tally(PieceId b, const std::function<Sample(uint32_t edge)>& sample) {
  const auto marks = arcs_.marks->read(b);
  for (uint32_t e = 0; e < marks.size(); ++e) {
    if (!marks[e].is_own()) continue;
    Arc& arc = arcs_.all[marks[e].arc()];  // No other block sums into it.
    if (arc.loops == 0) continue;
    const auto [x, compliance] = sample(e);
    arc.sum += marks[e].sign() * x;
    arc.compliance += compliance;
  }
}

double Loops::update() {
  for (Arc& arc : arcs_.all) arc.correction = 0;
  double violation = 0;
  for (Loop& loop : loops_) {
    double integral = 0;
    double compliance = 0;
    for (const auto& [arc, sign] : loop.terms) {
      integral += sign * arcs_.all[arc].sum;
      compliance += arcs_.all[arc].compliance;
    }
    if (started_) loop.sum += integral;
    const double correction = (loop.sum + integral) / compliance;
    for (const auto& [arc, sign] : loop.terms) arcs_.all[arc].correction += sign * correction;
    violation += integral * integral / compliance;
  }
  for (Arc& arc : arcs_.all) {
    if (!arc.is_source()) arc.sum = arc.compliance = 0;
  }
  started_ = true;
  return violation;
}

}  // namespace isofront
