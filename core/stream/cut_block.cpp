#include "core/stream/cut_block.h"

#include <algorithm>
#include <numeric>

#include "core/geometry/group_by.h"
#include "core/stream/costs.h"
#include "core/stream/front_order.h"
#include "core/stream/stretched.h"

namespace isofront {
namespace {

constexpr uint32_t kAbsent = UINT32_MAX;

/// The numbers below `count` that pass `test`. Without a branch, since about a third do.
template <class Test>
std::vector<uint32_t> select(size_t count, Test test) {
  std::vector<uint32_t> chosen(count + 1);
  size_t size = 0;
  for (uint32_t i = 0; i < count; ++i) {
    chosen[size] = i;
    size += test(i) ? 1 : 0;
  }
  chosen.resize(size);
  return chosen;
}

float mean_of_lengths(std::span<const float> lengths) {
  if (lengths.empty()) return 1;
  const double total = std::accumulate(lengths.begin(), lengths.end(), 0.0);
  return static_cast<float>(total / static_cast<double>(lengths.size()));
}

/// Vertices, edges and faces are numbered as in the patch, unless they are called slots or local.
class BlockCutter {
 public:
  BlockCutter(const Bands& bands, PieceId block, const LevelledPatch& patch)
      : bands_(bands),
        block_(block),
        place_(bands.blocks()[block]),
        patch_(patch),
        mesh_(patch.mesh),
        slot_of_(patch.levels.size(), kAbsent),
        block_of_(patch.levels.size(), kAbsent),
        local_edge_(mesh_.edges(), kAbsent) {}

  CutBlock cut(bool compress) {
    choose_vertices();
    choose_inner_edges_and_faces();
    order_along_front();
    number_halo();
    number_rim_edges();
    auto exports = collect_exports();
    LocalMeshData mesh = local_mesh();
    StencilData stencil(mesh.view(), result_.info.inner_edges, result_.info.own_slots() / kTile,
                        by_slot(patch_.h));
    if (!patch_.cost.empty()) {
      stencil.apply_cost(by_slot(patch_.cost));
      mesh.length = costs_of_edges(mesh.view(), stencil.cost);
    }
    result_.info.mean_length = mean_of_lengths(mesh.length);
    result_.info.fan_rows = fan_row_starts(stencil.view(), mesh.view()).back();
    std::vector<FileId> ids(own_.size(), FileIds::kSteiner);
    if (!patch_.ids.empty())
      std::ranges::transform(own_, ids.begin(), [&](auto v) { return patch_.ids[v]; });

    std::array<io::BlockBuilder, LevelStream::kParts> parts;
    stencil.write(parts[LevelStream::kStencil]);
    parts[LevelStream::kStencil].add_indices(exports.ranks[kVertices]);
    if (!stencil.cost.empty()) parts[LevelStream::kStencil].add(stencil.cost);
    mesh.write(parts[LevelStream::kMesh]);
    parts[LevelStream::kMesh].add_indices(exports.ranks[kEdges]);
    parts[LevelStream::kIds].add(ids).add(result_.level_sizes);
    for (size_t i = 0; i < parts.size(); ++i) result_.parts[i] = {parts[i], compress};
    result_.interfaces = std::move(exports.interfaces);
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool owns(uint32_t v) const { return block_of_[v] == block_; }

  /// 1 in the padding.
  [[nodiscard]] std::vector<float> by_slot(std::span<const float> by_vertex) const {
    std::vector<float> values(result_.info.slots(), 1);
    for (const auto* vertices : {&own_, &halo_}) {
      for (const uint32_t v : *vertices) values[slot_of_[v]] = by_vertex[v];
    }
    return values;
  }

  void choose_vertices() {
    const Range band = bands_.levels_of(place_.band);
    const auto depth = [&](uint32_t v) { return patch_.levels[v] - band.begin; };
    Groups by_level = group_by(
        select(patch_.file[place_.patch].owned, [&](auto v) { return depth(v) < band.size(); }),
        band.size(), depth);
    const uint32_t first = depth(by_level.items.front());
    for (uint32_t level = first; level <= depth(by_level.items.back()); ++level) {
      result_.level_sizes.push_back(by_level[level].size());
    }
    BlockInfo& info = result_.info;
    info.patch = place_.patch;
    info.owned = by_level.items.size();
    info.first_level = band.begin + first;
    const auto size_of = [&](uint32_t level) {
      return level - band.begin < band.size() ? by_level[level - band.begin].size() : 0;
    };
    info.sources = size_of(0);
    info.beside_sources = size_of(1);
    own_ = std::move(by_level.items);
    for (uint32_t slot = 0; slot < own_.size(); ++slot) {
      slot_of_[own_[slot]] = slot;
      block_of_[own_[slot]] = block_;
    }
  }

  void choose_inner_edges_and_faces() {
    edges_ = select(mesh_.edges(),
                    [&](auto e) { return int{owns(mesh_.from[e])} + int{owns(mesh_.to[e])} > 0; });
    for (uint32_t i = 0; i < edges_.size(); ++i) local_edge_[edges_[i]] = i;
    result_.info.inner_edges = edges_.size();
    // Sides 0 and 1 touch all three corners.
    faces_ = select(mesh_.faces(), [&](auto f) {
      return (local_edge_[mesh_.sides[0][f]] & local_edge_[mesh_.sides[1][f]]) != kAbsent;
    });
    result_.info.faces = faces_.size();
  }

  void order_along_front() {
    std::vector<uint32_t> from(edges_.size());
    std::vector<uint32_t> to(edges_.size());
    size_t count = 0;
    for (const uint32_t e : edges_) {
      from[count] = slot_of_[mesh_.from[e]];
      to[count] = slot_of_[mesh_.to[e]];
      count += (from[count] | to[count]) != kAbsent ? 1 : 0;
    }
    std::vector<uint32_t> order =
        front_order(result_.level_sizes, std::span(from).first(count), std::span(to).first(count));
    for (uint32_t slot = 0; slot < order.size(); ++slot) {
      order[slot] = own_[order[slot]];
      slot_of_[order[slot]] = slot;
    }
    own_ = std::move(order);
  }

  /// The patch that owns each vertex of the patch's halo.
  [[nodiscard]] std::vector<PieceId> halo_owners() const {
    const PieceGraph& graph = patch_.file.graph();
    std::vector<PieceId> owners;
    for (const Interface& interface : graph.interfaces(place_.patch)) {
      owners.insert(owners.end(),
                    graph.exports(interface.neighbour, place_.patch, kVertices).size(),
                    interface.neighbour);
    }
    return owners;
  }

  /// By block, and within a block in store order, which is how that block exports them.
  void number_halo() {
    const uint32_t patch_owned = patch_.file[place_.patch].owned;
    const std::vector<PieceId> owners = halo_owners();
    for (const uint32_t e : edges_) {
      for (const uint32_t v : {mesh_.from[e], mesh_.to[e]}) {
        if (block_of_[v] != kAbsent) continue;
        const PieceId owner = v < patch_owned ? place_.patch : owners[v - patch_owned];
        block_of_[v] = bands_.block_of(owner, patch_.levels[v]);
        halo_.push_back(v);
      }
    }
    std::ranges::sort(halo_, {}, [&](uint32_t v) { return std::pair(block_of_[v], v); });
    for (uint32_t i = 0; i < halo_.size(); ++i) slot_of_[halo_[i]] = result_.info.own_slots() + i;
    result_.info.halo = halo_.size();
  }

  /// A rim edge has no own end. It comes from the block that owns its first end.
  void number_rim_edges() {
    std::vector<uint32_t> rim;
    for (const uint32_t f : faces_) {
      for (const Indices& side : mesh_.sides) {
        if (local_edge_[side[f]] == kAbsent) rim.push_back(side[f]);
      }
    }
    std::ranges::sort(rim, {}, [&](uint32_t e) { return std::pair(block_of_[mesh_.from[e]], e); });
    rim.erase(std::unique(rim.begin(), rim.end()), rim.end());
    for (const uint32_t e : rim) {
      local_edge_[e] = edges_.size();
      edges_.push_back(e);
    }
    result_.info.edges = edges_.size();
  }

  [[nodiscard]] ExportCollector::Result collect_exports() const {
    ExportCollector collector;
    for (const uint32_t f : faces_) {
      const std::array corners = mesh_.corners(f);
      for (size_t i = 0; i < 3; ++i) {
        if (owns(corners[i])) continue;
        const PieceId neighbour = block_of_[corners[i]];
        const uint32_t opposite = mesh_.sides[(i + 1) % 3][f];
        const uint32_t from = mesh_.from[opposite];
        const uint32_t to = mesh_.to[opposite];
        if (owns(from)) collector.add(kVertices, neighbour, from);
        if (owns(to)) collector.add(kVertices, neighbour, to);
        if (owns(from) && block_of_[to] != neighbour) collector.add(kEdges, neighbour, opposite);
      }
    }
    auto exports = std::move(collector).finish();
    for (uint32_t& v : exports.ranks[kVertices]) v = slot_of_[v];
    for (uint32_t& e : exports.ranks[kEdges]) e = local_edge_[e];
    return exports;
  }

  LocalMeshData local_mesh() {
    LocalMeshData local;
    local.from.resize(edges_.size());
    local.to.resize(edges_.size());
    local.length.resize(edges_.size());
    for (size_t i = 0; i < edges_.size(); ++i) {
      local.from[i] = slot_of_[mesh_.from[edges_[i]]];
      local.to[i] = slot_of_[mesh_.to[edges_[i]]];
      local.length[i] = mesh_.length[edges_[i]];
    }
    for (size_t side = 0; side < 3; ++side) {
      local.sides[side].resize(faces_.size());
      std::ranges::transform(faces_, local.sides[side].begin(),
                             [&](auto f) { return local_edge_[mesh_.sides[side][f]]; });
    }
    local.view().check(result_.info.slots());  // Fails if a stored face's sides do not meet.
    return local;
  }

  const Bands& bands_;
  PieceId block_;
  BlockPlace place_;
  const LevelledPatch& patch_;
  const LocalMesh& mesh_;
  std::vector<uint32_t> slot_of_;
  std::vector<PieceId> block_of_;
  std::vector<uint32_t> local_edge_;
  std::vector<uint32_t> own_;
  std::vector<uint32_t> halo_;
  std::vector<uint32_t> edges_;
  std::vector<uint32_t> faces_;
  CutBlock result_;
};

}  // namespace

CutBlock cut_block(const Bands& bands, PieceId block, const LevelledPatch& patch, bool compress) {
  return BlockCutter(bands, block, patch).cut(compress);
}

}  // namespace isofront
