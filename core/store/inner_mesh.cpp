#include "core/store/inner_mesh.h"

#include <algorithm>
#include <memory>
#include <numeric>

namespace isofront {
namespace {

class InnerMeshPacker {
 public:
  InnerMeshPacker(std::span<const Face> faces, std::span<const uint32_t> waiting, StoreId first)
      : faces_(faces), waiting_(waiting), first_(static_cast<uint32_t>(first)) {}

  io::Buffer pack(uint32_t owned) {
    list_edges();
    sort_edges(owned);
    number_sides();
    io::BlockBuilder builder;
    mesh_.write(builder);
    return builder.add_indices(shared_edges_).add(serials_).finish();
  }

 private:
  struct Edge {
    uint16_t from;
    uint16_t to;
    uint32_t side;  // One of its finished sides.
    uint32_t mate;  // The next side round it, or `kLook`.
    float length;
  };
  /// The edge is not simply between two finished faces that no other can join.
  static constexpr uint32_t kLook = UINT32_MAX;

  [[nodiscard]] const Side& side(uint32_t s) const { return faces_[s / 3].sides[s % 3]; }
  [[nodiscard]] uint32_t corner(const Face& face, size_t i) const {
    return static_cast<uint32_t>(face.corners[i % 3]) - first_;
  }

  /// Lists each edge at the first of its finished sides.
  void list_edges() {
    std::vector<bool> listed(3 * faces_.size());  // For the sides of edges that need a look.
    edges_ = std::make_unique_for_overwrite<Edge[]>(3 * faces_.size() + 1);
    size_t count = 0;
    for (uint32_t f = 0; f < faces_.size(); ++f) {
      if (waiting_[f] != 0) continue;
      const Face& face = faces_[f];
      for (uint32_t i = 0; i < 3; ++i) {
        const uint32_t s = 3 * f + i;
        const Side& own = face.sides[i];
        const uint32_t a = corner(face, i + 1);
        const uint32_t b = corner(face, i + 2);
        Edge& edge = edges_[count] = {static_cast<uint16_t>(std::min(a, b)),
                                      static_cast<uint16_t>(std::max(a, b)), s, own.mate,
                                      static_cast<float>(own.length)};
        if (side(own.mate).mate == s && (waiting_[own.mate / 3] | own.open_until()) == 0) {
          count += s <= own.mate ? 1 : 0;  // Without a branch, as half of them are first.
        } else if (!listed[s]) {
          for (uint32_t t = s; !listed[t]; t = side(t).mate) listed[t] = true;
          edge.mate = kLook;
          ++count;
        }
      }
    }
    count_ = count;
  }

  /// Two passes of a radix sort, and then the twins.
  void sort_edges(uint32_t owned) {
    const std::span edges(edges_.get(), count_);
    std::vector<uint32_t> next_from(owned + 1);
    std::vector<uint32_t> next_to(owned + 1);
    for (const Edge& edge : edges) {
      ++next_from[edge.from + 1];
      ++next_to[edge.to + 1];
    }
    std::partial_sum(next_from.begin(), next_from.end(), next_from.begin());
    std::partial_sum(next_to.begin(), next_to.end(), next_to.begin());
    const auto by_to = std::make_unique_for_overwrite<Edge[]>(count_);
    for (const Edge& edge : edges) by_to[next_to[edge.to]++] = edge;
    for (const Edge& edge : std::span(by_to.get(), count_)) edges[next_from[edge.from]++] = edge;

    const auto ends = [](const Edge& edge) { return uint32_t{edge.from} << 16U | edge.to; };
    for (auto run = edges.begin();
         (run = std::ranges::adjacent_find(run, edges.end(), {}, ends)) != edges.end();) {
      const auto end =
          std::find_if(run, edges.end(), [&](auto& e) { return ends(e) != ends(*run); });
      std::ranges::sort(std::exchange(run, end), end, {}, [this](const Edge& edge) {
        return std::pair(edge.length, side(edge.side).serial());
      });
    }
  }

  void number_sides() {
    const auto numbers = std::make_unique_for_overwrite<uint32_t[]>(3 * faces_.size());
    mesh_.from.resize(count_);
    mesh_.to.resize(count_);
    mesh_.length.resize(count_);
    for (uint32_t e = 0; e < count_; ++e) {
      const Edge& edge = edges_[e];
      mesh_.from[e] = edge.from;
      mesh_.to[e] = edge.to;
      mesh_.length[e] = edge.length;
      numbers[edge.side] = e;
      if (edge.mate != kLook) {
        numbers[edge.mate] = e;
        continue;
      }
      for (uint32_t t = side(edge.side).mate; t != edge.side; t = side(t).mate) numbers[t] = e;
      shared_edges_.push_back(e);
      serials_.push_back(side(edge.side).serial());
    }

    // With corners p < q < r, the order of the edges puts pq before pr, and pr before qr.
    for (auto& sides : mesh_.sides) sides.resize(std::ranges::count(waiting_, 0U));
    for (size_t f = 0, kept = 0; f < faces_.size(); ++f) {
      if (waiting_[f] != 0) continue;
      const uint32_t a = numbers[3 * f];
      const uint32_t b = numbers[3 * f + 1];
      const uint32_t c = numbers[3 * f + 2];
      const uint32_t least = mesh_.sides[0][kept] = std::min(a, std::min(b, c));
      const uint32_t most = mesh_.sides[1][kept] = std::max(a, std::max(b, c));
      mesh_.sides[2][kept++] = a ^ b ^ c ^ least ^ most;
    }
  }

  std::span<const Face> faces_;
  std::span<const uint32_t> waiting_;
  uint32_t first_;
  std::unique_ptr<Edge[]> edges_;
  size_t count_ = 0;
  LocalMeshData mesh_;
  std::vector<uint32_t> shared_edges_;
  std::vector<uint32_t> serials_;
};

}  // namespace

io::Buffer InnerMesh::pack(std::span<const Face> faces, std::span<const uint32_t> waiting,
                           StoreId first, uint32_t owned) {
  return InnerMeshPacker(faces, waiting, first).pack(owned);
}

InnerMesh InnerMesh::read(std::span<const std::byte> block) {
  if (block.empty()) return {};
  io::BlockReader reader(block);
  return {LocalMesh::read(reader), reader.next_indices(), reader.next<uint32_t>()};
}

}  // namespace isofront
