#include "core/solve/constraints/bfs_tree.h"

namespace isofront {
namespace {

/// Step 0 names the vertices, step 1 chooses their parents, and step 2 learns the halo's.
class TreeGrowth final : public SweepStage {
 public:
  static constexpr unsigned kSteps = 3;

  TreeGrowth(PagedStream& levels, io::PagedField<TreeNode>& nodes)
      : levels_(levels), nodes_(nodes), mail_(levels.scheduler, kVertices) {}

  void step(PieceId b, unsigned step) override {
    const auto nodes = nodes_.write(b);
    if (step > 0) mail_.of(step - 1).receive(b, nodes.subspan(levels_.blocks[b].own_slots()));
    if (step == 0) name_vertices(b, nodes);
    if (step == 1) choose_parents(b, nodes);
    if (step < 2) mail_.of(step).send(b, levels_.stencils.read(b).exports, nodes);
  }

  void prefetch(PieceId b) override {
    levels_.stencils.prefetch(b);
    levels_.ids.prefetch(b);
  }

 private:
  void name_vertices(PieceId b, std::span<TreeNode> nodes) {
    const auto block = levels_.ids.read(b);
    uint32_t slot = 0;
    for (const auto& [level, size] : block.levels) {
      for (const uint32_t end = slot + size; slot < end; ++slot) {
        nodes[slot] = {{b, slot}, {b, slot}, level, block.ids[slot]};
      }
    }
  }

  void choose_parents(PieceId b, std::span<TreeNode> nodes) {
    const auto block = levels_.stencils.read(b);
    const Stencil& stencil = block.stencil;
    for (uint32_t slot = 0; slot < levels_.blocks[b].owned; ++slot) {
      if (nodes[slot].level == 0) continue;
      const TreeNode* best = nullptr;
      for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
        const uint32_t j = stencil.neighbours[e];
        if (j + 1 == stencil.slots() || nodes[j].level + 1 != nodes[slot].level) continue;
        if (best == nullptr || nodes[j].id < best->id) best = &nodes[j];
      }
      io::require(best != nullptr,
                  "the cache's levels do not follow its edges; preprocess the mesh again");
      nodes[slot].parent = best->self;
    }
  }

  PagedStream& levels_;
  io::PagedField<TreeNode>& nodes_;
  StepMailboxes<TreeNode> mail_;
};

}  // namespace

Field<TreeNode> grow_tree(PagedStream& levels) {
  levels.scheduler.work().begin_stage("tree", levels.blocks.count() * TreeGrowth::kSteps);
  auto nodes = levels.field<TreeNode>([](const BlockInfo& block) { return block.slots(); });
  TreeGrowth growth(levels, *nodes);
  levels.scheduler.sweep(growth, TreeGrowth::kSteps);
  return nodes;
}

uint32_t parallel_rank(const LocalMesh& mesh, size_t edge) {
  size_t first = edge;
  while (first > 0 && mesh.to[first - 1] == mesh.to[edge] &&
         mesh.from[first - 1] == mesh.from[edge]) {
    --first;
  }
  return static_cast<uint32_t>(edge - first);
}

std::optional<uint32_t> child_of(const LocalMesh& mesh, std::span<const TreeNode> nodes,
                                 size_t edge) {
  const uint32_t from = mesh.from[edge];
  const uint32_t to = mesh.to[edge];
  const bool down = nodes[to].parent == nodes[from].self;
  if (!down && nodes[from].parent != nodes[to].self) return {};
  if (parallel_rank(mesh, edge) > 0) return {};
  return down ? to : from;
}

}  // namespace isofront
