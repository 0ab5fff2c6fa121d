#include "core/store/assemble_patches.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <ranges>

#include "core/geometry/group_by.h"
#include "core/store/inner_mesh.h"
#include "core/store/patch_file.h"

namespace isofront {
namespace {

/// Shares of the budget: for the buckets of interface faces, and for one bucket's content.
constexpr double kBucketShare = 0.1;
constexpr double kGroupShare = 0.15;
/// What assembling a patch allocates: per interface face, per byte of its inner mesh, and per
/// vertex.
constexpr size_t kTaskBytesPerFace = 200;
constexpr size_t kTaskBytesPerInnerByte = 6;
constexpr size_t kTaskBytesPerVertex = 16;

struct RoutedFace {
  FinishedFace face;
  uint32_t patch;
};

/// Numbers a patch's vertices and its halo together in store order. These are ranks.
class Ranks {
 public:
  Ranks(uint32_t first, uint32_t owned, std::span<const FinishedFace> faces)
      : first_(first), owned_(owned) {
    for (const FinishedFace& face : faces) {
      for (const StoreId id : face.corners) {
        if (static_cast<uint32_t>(id) - first >= owned) halo_.push_back(static_cast<uint32_t>(id));
      }
    }
    std::ranges::sort(halo_);
    halo_.erase(std::unique(halo_.begin(), halo_.end()), halo_.end());
    below_ = halo_index(first);
  }

  [[nodiscard]] uint32_t count() const { return owned_ + static_cast<uint32_t>(halo_.size()); }
  [[nodiscard]] uint32_t rank(StoreId vertex) const {
    const auto id = static_cast<uint32_t>(vertex);
    if (id - first_ < owned_) return below_ + (id - first_);
    return halo_index(id) + (id < first_ ? 0 : owned_);
  }
  [[nodiscard]] uint32_t local(uint32_t rank) const {
    if (rank < below_) return owned_ + rank;
    return rank - below_ < owned_ ? rank - below_ : rank;
  }
  [[nodiscard]] uint32_t first_own() const { return below_; }
  [[nodiscard]] uint32_t store_id(uint32_t local) const {
    return local < owned_ ? first_ + local : halo_[local - owned_];
  }

 private:
  [[nodiscard]] uint32_t halo_index(uint32_t id) const {
    return static_cast<uint32_t>(std::ranges::lower_bound(halo_, id) - halo_.begin());
  }

  uint32_t first_;
  uint32_t owned_;
  uint32_t below_ = 0;
  std::vector<uint32_t> halo_;
};

/// A side of a face, between two ranks.
struct RankedSide {
  uint32_t from;
  uint32_t to;
  uint32_t place;  ///< 3 × face + its number in a `LocalMesh`.
};

/// What tells twins apart: the length, and then the serial number.
using SideKind = std::pair<float, uint32_t>;

/// Two passes of a radix sort, by `to` and then by `from`. Fills `kinds` by place.
std::unique_ptr<RankedSide[]> sort_sides(std::span<const FinishedFace> faces, const Ranks& ranks,
                                         std::span<SideKind> kinds) {
  std::vector<std::array<uint32_t, 3>> corners(faces.size());  // In rising order.
  std::vector<uint32_t> next_from(ranks.count() + 1);
  std::vector<uint32_t> next_to(ranks.count() + 1);
  for (size_t f = 0; f < faces.size(); ++f) {
    std::array<uint32_t, 3> rank{};
    std::ranges::transform(faces[f].corners, rank.begin(),
                           [&](StoreId id) { return ranks.rank(id); });
    for (size_t i = 0; i < 3; ++i) {
      const size_t below =
          size_t{rank[(i + 1) % 3] < rank[i]} + size_t{rank[(i + 2) % 3] < rank[i]};
      corners[f][below] = rank[i];
      // Opposite the least corner is side 1, opposite the middle side 2, opposite the greatest 0.
      kinds[3 * f + (below + 1) % 3] = {faces[f].lengths[i], faces[f].serials[i]};
      next_from[rank[i] + 1] += 2 - below;
      next_to[rank[i] + 1] += below;
    }
  }
  std::partial_sum(next_from.begin(), next_from.end(), next_from.begin());
  std::partial_sum(next_to.begin(), next_to.end(), next_to.begin());

  const auto by_to = std::make_unique_for_overwrite<RankedSide[]>(kinds.size());
  for (uint32_t place = 0; const auto& [p, q, r] : corners) {
    by_to[next_to[q]++] = {p, q, place++};
    by_to[next_to[r]++] = {q, r, place++};
    by_to[next_to[r]++] = {p, r, place++};
  }
  auto sorted = std::make_unique_for_overwrite<RankedSide[]>(kinds.size());
  for (size_t i = 0; i < kinds.size(); ++i) sorted[next_from[by_to[i].from]++] = by_to[i];
  return sorted;
}

/// A patch's interface faces, over ranks.
struct InterfaceMesh : LocalMeshData {
  std::vector<uint32_t> serials;  ///< By edge.
};

/// Sorts all sides by their ends and kinds, and makes an edge of each run of equal ones.
InterfaceMesh find_edges(std::span<const FinishedFace> faces, const Ranks& ranks) {
  std::vector<SideKind> kinds(3 * faces.size());
  const auto storage = sort_sides(faces, ranks, kinds);
  const std::span sides(storage.get(), kinds.size());
  const auto ends = [](const RankedSide& side) { return uint64_t{side.from} << 32U | side.to; };
  const auto key = [&](const RankedSide& side) { return std::pair(ends(side), kinds[side.place]); };

  // Without branches: a side begins a new edge half the time.
  InterfaceMesh mesh;
  for (auto& side : mesh.sides) side.resize(faces.size());
  std::vector<uint32_t> firsts(sides.size() + 1);  // By edge: its first side.
  uint32_t edges = 0;
  const auto number_edges = [&] {
    bool in_order = true;
    std::pair<uint64_t, SideKind> last;
    edges = 0;
    for (uint32_t i = 0; i < sides.size(); ++i) {
      const auto next = key(sides[i]);
      in_order &= int{next.first != last.first} + int{next.second >= last.second} > 0;
      firsts[edges] = i;
      edges += int{next.first != last.first} | int{next.second != last.second};
      mesh.sides[sides[i].place % 3][sides[i].place / 3] = edges - 1;
      last = next;
    }
    return in_order;
  };
  if (!number_edges()) {  // Flips have joined two vertices twice.
    for (auto run = sides.begin(); run != sides.end();) {
      const auto end = std::find_if(run, sides.end(),
                                    [&](const auto& side) { return ends(side) != ends(*run); });
      std::ranges::sort(std::exchange(run, end), end, {}, key);
    }
    number_edges();
  }

  mesh.from.resize(edges);
  mesh.to.resize(edges);
  mesh.length.resize(edges);
  mesh.serials.resize(edges);
  for (uint32_t e = 0; e < edges; ++e) {
    const RankedSide& side = sides[firsts[e]];
    mesh.from[e] = side.from;
    mesh.to[e] = side.to;
    std::tie(mesh.length[e], mesh.serials[e]) = kinds[side.place];
  }
  return mesh;
}

/// Merges the sorted edges of a patch's inner mesh with those of its interface faces.
class MeshMerger {
 public:
  MeshMerger(const InnerMesh& inner, const InterfaceMesh& outer, const Ranks& ranks)
      : inner_(inner), outer_(outer), ranks_(ranks), inner_numbers_(inner.mesh.edges()) {}

  LocalMeshData merge() && {
    const size_t most = inner_.mesh.edges() + outer_.length.size();
    mesh_.from.resize(most);
    mesh_.to.resize(most);
    mesh_.length.resize(most);
    std::vector<uint32_t> outer_numbers(outer_.length.size());
    for (size_t e = 0; e < outer_numbers.size(); ++e) outer_numbers[e] = add_outer(e);
    add_inner_up_to(inner_.mesh.edges());
    mesh_.from.resize(edges_);
    mesh_.to.resize(edges_);
    mesh_.length.resize(edges_);
    for (size_t i = 0; i < 3; ++i) {
      const Indices side = inner_.mesh.sides[i];
      mesh_.sides[i].resize(side.size() + outer_.sides[i].size());
      uint32_t* next = mesh_.sides[i].data();
      for (size_t f = 0; f < side.size(); ++f) *next++ = inner_numbers_[side[f]];
      for (const uint32_t e : outer_.sides[i]) *next++ = outer_numbers[e];
    }
    return std::move(mesh_);
  }

 private:
  [[nodiscard]] std::tuple<uint32_t, uint32_t, float> key_of_inner(size_t e) const {
    const LocalMesh& mesh = inner_.mesh;
    return {ranks_.first_own() + mesh.from[e], ranks_.first_own() + mesh.to[e], mesh.length[e]};
  }

  /// The first number from `begin` to `end` that is not `before`.
  template <class Before>
  static size_t search(size_t begin, size_t end, Before before) {
    // By hand, since Clang 14 cannot compile the views of libstdc++.
    while (begin < end) {
      const size_t middle = begin + (end - begin) / 2;
      before(middle) ? begin = middle + 1 : end = middle;
    }
    return begin;
  }

  /// Empty for an inner edge that no interface face has.
  [[nodiscard]] std::optional<uint32_t> shared_serial(size_t e) const {
    const Indices& shared = inner_.shared_edges;
    const size_t i = search(0, shared.size(), [&](size_t k) { return shared[k] < e; });
    if (i == shared.size() || shared[i] != e) return {};
    return inner_.serials[i];
  }

  void add_inner_up_to(size_t end) {
    const LocalMesh mesh = inner_.mesh;
    const size_t shift = edges_ - next_inner_;
    for (size_t e = next_inner_; e < end; ++e) {
      mesh_.from[e + shift] = mesh.from[e];
      mesh_.to[e + shift] = mesh.to[e];
      mesh_.length[e + shift] = mesh.length[e];
      inner_numbers_[e] = e + shift;
    }
    edges_ = end + shift;
    next_inner_ = end;
  }

  /// Adds an edge of the interface faces after the inner ones before it, and returns its number.
  uint32_t add_outer(size_t e) {
    const std::tuple key(outer_.from[e], outer_.to[e], outer_.length[e]);
    const size_t count = inner_.mesh.edges();
    if (next_inner_ < count && key_of_inner(next_inner_) < key) {
      add_inner_up_to(search(next_inner_, count, [&](size_t i) { return key_of_inner(i) < key; }));
    }
    while (next_inner_ < count && key_of_inner(next_inner_) == key) {
      const std::optional serial = shared_serial(next_inner_);
      if (serial > outer_.serials[e]) break;
      add_inner_up_to(next_inner_ + 1);
      if (serial == outer_.serials[e]) return edges_ - 1;
    }
    mesh_.from[edges_] = ranks_.local(outer_.from[e]);
    mesh_.to[edges_] = ranks_.local(outer_.to[e]);
    mesh_.length[edges_] = outer_.length[e];
    return edges_++;
  }

  const InnerMesh& inner_;
  const InterfaceMesh& outer_;
  const Ranks& ranks_;
  std::vector<uint32_t> inner_numbers_;
  LocalMeshData mesh_;
  size_t next_inner_ = 0;
  size_t edges_ = 0;
};

struct AssembledPatch {
  io::PackedBlock block;
  PatchInfo info;
  std::vector<Interface> interfaces;
  /// Ends of boundary and non-manifold edges at the file's vertices. However an edge was split, it
  /// has two of those.
  std::vector<BoundaryEnd> boundary_ends;
  uint64_t nonmanifold_ends = 0;
  uint64_t unused = 0;
};

void count_oddities(const LocalMeshData& mesh, uint32_t p, uint32_t first_id,
                    AssembledPatch& patch) {
  const std::vector<uint32_t> faces = faces_per_edge(mesh.view());
  const std::vector<uint8_t> used = used_vertices(mesh.view(), patch.info.vertices());
  for (size_t e = 0; e < faces.size(); ++e) {
    if (faces[e] == 2) continue;
    for (const uint32_t v : {mesh.from[e], mesh.to[e]}) {
      if (v >= patch.info.owned) continue;
      if (faces[e] == 1) {
        patch.boundary_ends.push_back({StoreId{first_id + v}, p, v, mesh.length[e]});
      } else {
        ++patch.nonmanifold_ends;
      }
    }
  }
  std::ranges::sort(patch.boundary_ends, {}, &BoundaryEnd::id);
  patch.unused = std::count(used.begin(), used.begin() + patch.info.owned, 0);
}

AssembledPatch assemble(const Partition& patches, uint32_t p, const InnerMesh& inner_mesh,
                        std::vector<FinishedFace> faces, bool steiner, bool compress) {
  const uint32_t owned = patches.size(p);
  const Ranks ranks(patches.first(p), owned, faces);
  const LocalMeshData mesh = MeshMerger(inner_mesh, find_edges(faces, ranks), ranks).merge();

  ExportCollector collector;
  for (size_t e = 0; e < mesh.length.size(); ++e) {
    const uint32_t inner = std::min(mesh.from[e], mesh.to[e]);
    const uint32_t outer = std::max(mesh.from[e], mesh.to[e]);
    if (outer >= owned && inner < owned) {
      collector.add(kVertices, patches.find(ranks.store_id(outer)), inner);
    }
  }
  auto exports = std::move(collector).finish();

  AssembledPatch patch;
  patch.info = {owned, ranks.count() - owned, static_cast<uint32_t>(mesh.length.size()),
                static_cast<uint32_t>(mesh.sides[0].size())};
  patch.interfaces = std::move(exports.interfaces);
  if (!steiner) count_oddities(mesh, p, patches.first(p), patch);
  faces = {};
  io::BlockBuilder builder;
  mesh.write(builder);
  patch.block = {builder.add_indices(exports.ranks[kVertices]), compress};
  return patch;
}

/// Calls `visit(patch, face)` once for each patch in which an interface face has a corner.
template <class Visit>
void for_each_interface_copy(const Triangulation& triangulation, Visit visit) {
  triangulation.interface_faces.for_each_run([&](std::span<const FinishedFace> run) {
    for (const FinishedFace& face : run) {
      const auto patch_of = [&](size_t i) {
        return triangulation.patches.find(static_cast<uint32_t>(face.corners[i]));
      };
      const uint32_t a = patch_of(0);
      const uint32_t b = patch_of(1);
      const uint32_t c = patch_of(2);
      visit(a, face);
      if (b != a) visit(b, face);
      if (c != a && c != b) visit(c, face);
    }
  });
}

/// Runs of patches whose interface faces fit in memory together.
Partition group_patches(const Triangulation& triangulation, size_t memory) {
  std::vector<uint64_t> copies(triangulation.patches.count());
  for_each_interface_copy(triangulation,
                          [&](uint32_t patch, const FinishedFace&) { ++copies[patch]; });
  const size_t most = memory / (sizeof(RoutedFace) + 2 * sizeof(uint32_t));
  Partition groups;
  uint64_t held = 0;
  for (uint32_t p = 0; p < copies.size(); ++p) {
    held += copies[p];
    if (p + 1 == copies.size() || held + copies[p + 1] > most) {
      groups.add(p + 1 - groups.total());
      held = 0;
    }
  }
  return groups;
}

}  // namespace

io::File assemble_patches(Triangulation triangulation, io::BlockWriter writer, bool compress,
                          MeshInfo& info, io::Spill<BoundaryEnd>& boundary, Workspace& work) {
  const Partition& patches = triangulation.patches;
  work.expect(patches.count());
  const Partition groups = group_patches(triangulation, work.working_set(kGroupShare));
  io::Buckets<RoutedFace> buckets(work.scratch(), groups.count(), work.working_set(kBucketShare));
  for_each_interface_copy(triangulation, [&](uint32_t patch, const FinishedFace& face) {
    buckets.push(groups.find(patch), {face, patch});
  });

  std::vector<PatchInfo> infos;
  PieceGraph graph;
  for (uint32_t g = 0; g < groups.count(); ++g) {
    const uint32_t first = groups.first(g);
    const io::Array<RoutedFace> distributed = buckets.take(g);
    const io::Grant grant =
        work.budget().take(2 * distributed.size() * sizeof(uint32_t), "interface faces");
    const Groups interface_faces =
        group_by(first_numbers(distributed.size()), groups.size(g),
                 [&](uint32_t i) { return distributed[i].patch - first; });
    const auto inner_bytes = [&](size_t p) {
      return triangulation.inner_starts[p + 1] - triangulation.inner_starts[p];
    };
    size_t task_bytes = 0;
    for (uint32_t i = 0; i < groups.size(g); ++i) {
      task_bytes = std::max(task_bytes, inner_bytes(first + i) * kTaskBytesPerInnerByte +
                                            interface_faces[i].size() * kTaskBytesPerFace +
                                            patches.size(first + i) * kTaskBytesPerVertex);
    }

    work.parallel_in_order(groups.size(g), work.budget().available(), task_bytes, [&](size_t i) {
      const auto p = static_cast<uint32_t>(first + i);
      const io::Buffer inner(inner_bytes(p));
      triangulation.inner_meshes.read(triangulation.inner_starts[p], inner.bytes());
      std::vector<FinishedFace> faces(interface_faces[i].size());
      std::ranges::transform(interface_faces[i], faces.begin(),
                             [&](uint32_t j) { return distributed[j].face; });
      const bool steiner = patches.first(p) >= info.vertices;
      const auto patch = std::make_shared<AssembledPatch>(assemble(
          patches, p, InnerMesh::read(inner.bytes()), std::move(faces), steiner, compress));
      return [&, p, patch] {
        triangulation.inner_meshes.discard_before(triangulation.inner_starts[p + 1]);
        writer.append(patch->block);
        work.advance();
        infos.push_back(patch->info);
        graph.add(patch->interfaces);
        boundary.append(patch->boundary_ends);
        info.nonmanifold_edges += patch->nonmanifold_ends;
        info.unused_vertices += patch->unused;
      };
    });
  }
  info.boundary_edges = boundary.size() / 2;
  info.nonmanifold_edges /= 2;
  info.unused_vertices -= info.welded_vertices;
  writer.append(PatchFile::pack_summary(infos, graph));
  return std::move(writer).finish();
}

}  // namespace isofront
