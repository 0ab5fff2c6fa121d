#include "core/stream/cut_block.h"

#include <algorithm>

#include "core/geometry/group_by.h"
#include "core/kernels/heat_kernels.h"
#include "core/stream/front_order.h"
#include "core/stream/levels.h"
#include "core/stream/stretched.h"

namespace isofront {
namespace {

constexpr uint32_t kAbsent = UINT32_MAX;

/// Properties of a vertex. An edge or a face has those of any of its corners.
enum Mark : uint8_t {
  kOwn = 1,     // The block owns it.
  kInside = 2,  // It lies within the ball, or there is none.
  kHalo = 4,    // Another patch owns it.
  kKept = kOwn | kInside
};

float mean_of_lengths(std::span<const float> lengths) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (size_t e = 0; e < lengths.size(); ++e) total += lengths[e];  // NOLINT(*-loop-convert): simd.
  return lengths.empty() ? 1 : static_cast<float>(total / static_cast<double>(lengths.size()));
}

/// Vertices, edges and faces are numbered as in the patch, unless they are called slots.
class BlockCutter {
 public:
  BlockCutter(std::span<const PieceId> block_of, const LevelledPatch& patch)
      : patch_(patch),
        mesh_(patch.mesh),
        patch_owned_(patch.file[patch.id].owned),
        slot_of_(patch.levels.size(), kAbsent) {
    const PieceGraph& graph = patch.file.graph();
    for (const Interface& interface : graph.interfaces(patch.id)) {
      halo_blocks_.insert(halo_blocks_.end(),
                          graph.exports(interface.neighbour, patch.id, kVertices).size(),
                          block_of[interface.neighbour]);
    }
  }

  CutBlock cut(bool compress) {
    choose_vertices();
    order_along_front();
    choose_faces_and_edges();
    number_halo_and_rim();
    auto exports = collect_exports();
    const std::vector<float> cost =
        patch_.cost.empty() ? std::vector<float>() : by_slot(patch_.cost);
    std::vector<uint32_t> ball_rim;
    for (uint32_t slot = 0; slot < own_.size() && !patch_.inside.empty(); ++slot) {
      if (patch_.inside[own_[slot]] == 0) ball_rim.push_back(slot);
    }

    io::BlockBuilder layout;
    layout.add_indices(slot_of_).add_indices(outer_edges_).add_indices(rim_edges_);
    layout.add_indices(outer_faces_).add_indices(exports.ranks[kVertices]);
    layout.add_indices(exports.ranks[kEdges]).add(result_.levels).add_indices(ball_rim).add(cost);
    result_.parts[LevelStream::kLayout] = {layout, compress};
    const io::Buffer page = BlockMesh::build(mesh_,
                                             {.slots = slot_of_,
                                              .outer_edges = outer_edges_,
                                              .rim_edges = rim_edges_,
                                              .outer_faces = outer_faces_,
                                              .cost = cost},
                                             result_.info);
    pack_stencil(BlockMesh::read(page.bytes()), exports.ranks[kVertices], compress);
    result_.interfaces = std::move(exports.interfaces);
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool owns(uint32_t v) const { return v < patch_owned_; }
  [[nodiscard]] PieceId block_of_halo(uint32_t v) const { return halo_blocks_[v - patch_owned_]; }

  /// 1 in the padding.
  template <class Values>
  [[nodiscard]] std::vector<float> by_slot(const Values& by_vertex) const {
    std::vector<float> values(result_.info.slots(), 1);
    for (const auto* vertices : {&own_, &halo_}) {
      for (const uint32_t v : *vertices) values[slot_of_[v]] = by_vertex[v];
    }
    return values;
  }

  void choose_vertices() {
    const auto levels = patch_.levels;
    own_ = first_numbers(patch_owned_);
    std::erase_if(own_, [&](uint32_t v) { return levels[v] == kUnreached; });
    uint32_t first = kUnreached;
    uint32_t last = 0;
    for (const uint32_t v : own_) {
      first = std::min(first, levels[v]);
      last = std::max(last, levels[v]);
    }
    // A radix sort, since the parts of one patch can lie millions of levels apart.
    constexpr uint32_t kDigit = 1U << 11;
    for (uint64_t unit = 1; unit <= last - first; unit *= kDigit) {
      const int shift = std::countr_zero(unit);
      own_ = group_by(own_, kDigit, [&](uint32_t v) {
               return ((levels[v] - first) >> shift) % kDigit;
             }).items;
    }

    BlockInfo& info = result_.info;
    info.patch = patch_.id;
    info.owned = own_.size();
    info.first_level = first;
    for (uint32_t slot = 0, begin = 0; slot < own_.size(); ++slot) {
      slot_of_[own_[slot]] = slot;
      const uint32_t level = levels[own_[slot]];
      if (slot + 1 < own_.size() && levels[own_[slot + 1]] == level) continue;
      result_.levels.push_back({level, slot + 1 - std::exchange(begin, slot + 1)});
      if (level == 0) info.sources = result_.levels.back().size;
      if (level == 1) info.beside_sources = result_.levels.back().size;
    }
  }

  void order_along_front() {
    std::vector<uint32_t> from(mesh_.edges());
    std::vector<uint32_t> to(mesh_.edges());
    size_t count = 0;
    const auto select = [&](auto firsts, auto seconds) {
      for (size_t e = 0; e < from.size(); ++e) {
        const uint32_t a = from[count] = slot_of_[firsts[e]];
        const uint32_t b = to[count] = slot_of_[seconds[e]];
        count += (a | b) != kAbsent ? 1 : 0;
      }
    };
    io::with_indices(select, mesh_.from, mesh_.to);
    std::vector<uint32_t> sizes(result_.levels.size());
    std::ranges::transform(result_.levels, sizes.begin(), &LevelRun::size);
    std::vector<uint32_t> order =
        front_order(sizes, std::span(from).first(count), std::span(to).first(count));
    for (uint32_t slot = 0; slot < order.size(); ++slot) {
      order[slot] = own_[order[slot]];
      slot_of_[order[slot]] = slot;
    }
    own_ = std::move(order);
  }

  /// Not bytes, through which a store could change anything else.
  [[nodiscard]] std::vector<uint16_t> mark_edges() const {
    std::vector<uint16_t> of_vertices(slot_of_.size());
    for (uint32_t v = 0; v < of_vertices.size(); ++v) {
      const bool inside = patch_.inside.empty() || patch_.inside[v] != 0;
      of_vertices[v] =
          (slot_of_[v] != kAbsent ? kOwn : 0) | (inside ? kInside : 0) | (owns(v) ? 0 : kHalo);
    }
    std::vector<uint16_t> marks(mesh_.edges());
    const auto mark = [&](auto from, auto to) {
      for (size_t e = 0; e < marks.size(); ++e)
        marks[e] = of_vertices[from[e]] | of_vertices[to[e]];
    };
    io::with_indices(mark, mesh_.from, mesh_.to);
    return marks;
  }

  void choose_faces_and_edges() {
    const std::vector<uint16_t> marks = mark_edges();
    std::vector<uint16_t> inner(marks.size());
    const auto choose = [&](auto first, auto second, auto last) {
      for (uint32_t f = 0; f < mesh_.faces(); ++f) {
        const unsigned face = marks[first[f]] | marks[second[f]];  // They touch all three corners.
        if ((face & kKept) != kKept) {
          outer_faces_.push_back(f);
          continue;
        }
        if ((face & kHalo) != 0) shared_faces_.push_back(f);
        inner[first[f]] = inner[second[f]] = inner[last[f]] = kOwn;
      }
    };
    io::with_indices(choose, mesh_.sides[0], mesh_.sides[1], mesh_.sides[2]);
    for (uint32_t e = 0; e < marks.size(); ++e) {
      if ((inner[e] & marks[e]) != 0) continue;
      outer_edges_.push_back(e);
      if (inner[e] != 0) rim_edges_.push_back(e);
    }
    BlockInfo& info = result_.info;
    info.faces = mesh_.faces() - outer_faces_.size();
    info.inner_edges = mesh_.edges() - outer_edges_.size();
    info.edges = info.inner_edges + rim_edges_.size();
  }

  /// By block, and then in store order, which is how that block exports them. A rim edge has no own
  /// end, and comes from the block that owns its first.
  void number_halo_and_rim() {
    constexpr const char* kMismatch = "the cache's patches disagree at an interface";
    for (const uint32_t f : shared_faces_) {
      for (const uint32_t v : mesh_.corners(f)) {
        if (slot_of_[v] != kAbsent) continue;
        io::require(!owns(v) && block_of_halo(v) != kNoBlock, kMismatch);
        slot_of_[v] = 0;
        halo_.push_back(v);
      }
    }
    BlockInfo& info = result_.info;
    info.halo = halo_.size();
    std::ranges::sort(halo_, {}, [&](uint32_t v) { return std::pair(block_of_halo(v), v); });
    for (uint32_t i = 0; i < halo_.size(); ++i) slot_of_[halo_[i]] = info.own_slots() + i;
    std::ranges::replace(slot_of_, kAbsent, static_cast<uint32_t>(info.slots() - 1));

    for (const uint32_t e : rim_edges_) io::require(!owns(mesh_.from[e]), kMismatch);
    std::ranges::sort(rim_edges_, {},
                      [&](uint32_t e) { return std::pair(block_of_halo(mesh_.from[e]), e); });
  }

  [[nodiscard]] ExportCollector::Result collect_exports() const {
    ExportCollector collector;
    for (const uint32_t f : shared_faces_) {
      const std::array corners = mesh_.corners(f);
      for (size_t i = 0; i < 3; ++i) {
        if (owns(corners[i])) continue;
        const PieceId neighbour = block_of_halo(corners[i]);
        const uint32_t opposite = mesh_.sides[(i + 1) % 3][f];
        const uint32_t from = mesh_.from[opposite];
        const uint32_t to = mesh_.to[opposite];
        if (owns(from)) collector.add(kVertices, neighbour, from);
        if (owns(to)) collector.add(kVertices, neighbour, to);
        if (owns(from) && (owns(to) || block_of_halo(to) != neighbour)) {
          collector.add(kEdges, neighbour, opposite);
        }
      }
    }
    auto exports = std::move(collector).finish();
    for (uint32_t& v : exports.ranks[kVertices]) v = slot_of_[v];
    for (uint32_t& e : exports.ranks[kEdges]) {
      e -= std::ranges::lower_bound(outer_edges_, e) - outer_edges_.begin();
    }
    return exports;
  }

  void pack_stencil(const BlockMesh& block, std::span<const uint32_t> exports, bool compress) {
    BlockInfo& info = result_.info;
    const StencilData stencil(block, info.inner_edges, info.own_slots() / kTile, by_slot(patch_.h));
    info.mean_length = mean_of_lengths(block.mesh.length);
    info.fan_rows = count_fan_rows(stencil.view(), block.mesh);
    std::vector<float> log_mass(info.own_slots());
    compute_log_mass(stencil.view(), stencil.lengths, kDefaultSharpness, log_mass);
    // Digits below 2⁻¹³ are beyond the kernel's precision, and would only resist compression.
    for (float& value : log_mass) value = (value + 1024) - 1024;
    io::BlockBuilder builder;
    stencil.write(builder);
    result_.parts[LevelStream::kStencil] = {builder.add_indices(exports).add(log_mass), compress};
  }

  const LevelledPatch& patch_;
  const LocalMesh& mesh_;
  uint32_t patch_owned_;
  std::vector<PieceId> halo_blocks_;
  std::vector<uint32_t> slot_of_;
  std::vector<uint32_t> own_;
  std::vector<uint32_t> halo_;
  std::vector<uint32_t> outer_edges_;
  std::vector<uint32_t> rim_edges_;
  std::vector<uint32_t> outer_faces_;
  std::vector<uint32_t> shared_faces_;  // Those with a corner in the halo.
  CutBlock result_;
};

}  // namespace

CutBlock cut_block(std::span<const PieceId> block_of, const LevelledPatch& patch, bool compress) {
  return BlockCutter(block_of, patch).cut(compress);
}

}  // namespace isofront
