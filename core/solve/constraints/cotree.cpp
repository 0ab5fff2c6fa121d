// Kruskal's algorithm over the blocks in reverse. A block joins its own faces, and leaves to the
// `Frontier` only those joins that connect faces on its interfaces.
#include "core/solve/constraints/cotree.h"

#include <algorithm>
#include <map>

#include "core/geometry/disjoint_sets.h"

namespace isofront {
namespace {

/// A face's corners. Two faces on the same corners count as one, which at worst adds generators.
using FaceName = std::array<Address, 3>;
constexpr FaceName kOutside{};

struct Link {
  std::array<FaceName, 2> faces;
  Generator edge;
};

struct BlockCotree {
  std::vector<Generator> generators;
  std::vector<Link> links;
};

/// The edges outside the forest whose first end is the block's own, farthest first.
std::vector<uint32_t> candidates(const BlockInfo& info, const LocalMesh& mesh,
                                 std::span<const TreeNode> nodes) {
  std::vector<uint64_t> keys;
  for (uint32_t e = 0; e < info.inner_edges; ++e) {
    if (mesh.from[e] >= info.owned || child_of(mesh, nodes, e)) continue;
    const uint64_t depth = nodes[mesh.from[e]].level + nodes[mesh.to[e]].level;
    keys.push_back(depth << 32U | e);
  }
  std::ranges::sort(keys, std::greater());
  return {keys.begin(), keys.end()};
}

BlockCotree join_faces(const BlockInfo& info, const LocalMesh& mesh,
                       std::span<const TreeNode> nodes) {
  const auto outside = static_cast<uint32_t>(mesh.faces());
  const std::vector<uint32_t> counts = faces_per_edge(mesh);
  std::vector<std::array<uint32_t, 2>> faces(mesh.edges(), {outside, outside});
  for (const Indices& side : mesh.sides) {
    for (uint32_t f = 0; f < outside; ++f) faces[side[f]] = {f, faces[side[f]][0]};
  }
  const auto is_shared = [&](uint32_t f) {
    return f == outside || std::ranges::max(mesh.corners(f)) >= info.owned;
  };
  const auto name_of = [&](uint32_t f) {
    if (f == outside) return kOutside;
    const auto [p, q, r] = mesh.corners(f);
    return FaceName{nodes[p].self, nodes[q].self, nodes[r].self};
  };

  // A set that has a shared face has one for its root.
  DisjointSets sets(mesh.faces() + 1, std::pmr::new_delete_resource());
  BlockCotree result;
  for (const uint32_t e : candidates(info, mesh, nodes)) {
    const TreeNode& from = nodes[mesh.from[e]];
    const TreeNode& to = nodes[mesh.to[e]];
    const Generator edge{{from.self, to.self}, parallel_rank(mesh, e), {from.level, to.level}};
    uint32_t a = sets.root(faces[e][0]);
    uint32_t b = sets.root(faces[e][1]);
    if (a == b || counts[e] > 2) {
      result.generators.push_back(edge);
      continue;
    }
    if (is_shared(b)) std::swap(a, b);
    if (is_shared(b)) result.links.push_back({{name_of(a), name_of(b)}, edge});
    sets.join(a, b);
  }
  return result;
}

/// The shared faces that blocks still to come may name, and which of them are joined.
class Frontier {
 public:
  explicit Frontier(std::pmr::memory_resource& memory)
      : memory_(&memory), faces_(&memory), sets_(0, &memory) {}

  bool join(const Link& link) {
    const uint32_t first = set_of(link.faces[0]);
    return sets_.join(first, set_of(link.faces[1]));
  }

  /// Forgets the faces whose corners all lie in block `b` or later, once enough may have gathered.
  void leave(PieceId b) {
    if (faces_.size() < kept_ + kept_ / 2) return;
    std::erase_if(faces_,
                  [b](const auto& face) { return std::ranges::min(face.first).block >= b; });
    constexpr uint32_t kNone = UINT32_MAX;
    std::pmr::vector<uint32_t> renamed(sets_.size(), kNone, memory_);
    DisjointSets fewer(0, memory_);
    for (auto& [name, set] : faces_) {
      uint32_t& fresh = renamed[sets_.root(set)];
      if (fresh == kNone) fresh = fewer.add();
      set = fresh;
    }
    sets_ = std::move(fewer);
    kept_ = faces_.size();
  }

 private:
  uint32_t set_of(const FaceName& name) {
    const auto [face, is_new] = faces_.try_emplace(name);
    if (is_new) face->second = sets_.add();
    return face->second;
  }

  std::pmr::memory_resource* memory_;
  std::pmr::map<FaceName, uint32_t> faces_;
  DisjointSets sets_;
  size_t kept_ = 0;
};

}  // namespace

std::pmr::vector<Generator> find_generators(PagedStream& levels, io::PagedField<TreeNode>& tree,
                                            std::pmr::memory_resource& memory) {
  std::pmr::vector<Generator> generators(&memory);
  Frontier frontier(memory);
  const size_t count = levels.blocks.count();
  levels.scheduler.in_order(count, [&](size_t i) {
    const auto b = static_cast<PieceId>(count - 1 - i);
    if (b >= kPrefetchBlocks) {
      levels.meshes.prefetch(b - kPrefetchBlocks);
      tree.prefetch(b - kPrefetchBlocks);
    }
    return [&, b, block = join_faces(levels.blocks[b], levels.meshes.read(b).mesh, tree.read(b))] {
      generators.insert(generators.end(), block.generators.begin(), block.generators.end());
      for (const Link& link : block.links) {
        if (!frontier.join(link)) generators.push_back(link.edge);
      }
      frontier.leave(b);
    };
  });
  return generators;
}

}  // namespace isofront
