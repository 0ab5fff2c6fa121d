#include "core/stream/levels.h"

#include <algorithm>
#include <numeric>

#include "core/schedule/mailboxes.h"
#include "core/stream/locate_sources.h"
#include "io/derived_pages.h"

namespace isofront {
namespace {

struct Adjacency {
  std::span<const uint32_t> starts;
  Indices neighbours;
  Indices exports;
};

size_t adjacency_bytes(const PatchFile& patches, PieceId p) {
  const PatchInfo& info = patches[p];
  const size_t indices = 2 * size_t{info.edges} + patches.graph().export_count(p, kVertices);
  const size_t index_bytes = info.vertices() <= UINT16_MAX ? 2 : 4;
  return info.vertices() * sizeof(uint32_t) + indices * index_bytes + 2 * io::kPageBytes;
}

io::Buffer build_adjacency(const PatchMesh& patch, size_t vertices) {
  const LocalMesh& mesh = patch.mesh;
  std::vector<uint32_t> starts(vertices + 2);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    ++starts[mesh.from[e] + 2];
    ++starts[mesh.to[e] + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> neighbours(starts.back());
  for (size_t e = 0; e < mesh.edges(); ++e) {
    neighbours[starts[mesh.from[e] + 1]++] = mesh.to[e];
    neighbours[starts[mesh.to[e] + 1]++] = mesh.from[e];
  }
  std::vector<uint32_t> exports(patch.exports.size());
  for (size_t i = 0; i < exports.size(); ++i) exports[i] = patch.exports[i];
  return io::BlockBuilder().add(starts).add_indices(neighbours).add_indices(exports).finish();
}

Adjacency read_adjacency(std::span<const std::byte> block) {
  io::BlockReader reader(block);
  return {reader.next<uint32_t>(), reader.next_indices(), reader.next_indices()};
}

/// Lowers the levels of the `owned` vertices, from `seeds` in the order of their levels.
void flood(const Adjacency& adjacency, uint32_t owned, std::span<const uint32_t> seeds,
           std::span<uint32_t> levels) {
  // Levels are taken in rising order, so a vertex falls once at most.
  std::vector<uint32_t> queue(size_t{owned} + 1);
  size_t head = 0;
  size_t tail = 0;
  while (head < tail || !seeds.empty()) {
    const bool from_seed =
        !seeds.empty() && (head == tail || levels[seeds[0]] <= levels[queue[head]]);
    const uint32_t v = from_seed ? seeds[0] : queue[head++];
    if (from_seed) seeds = seeds.subspan(1);
    const uint32_t next = levels[v] + 1;
    for (uint32_t i = adjacency.starts[v]; i < adjacency.starts[v + 1]; ++i) {
      const uint32_t j = adjacency.neighbours[i];
      const uint32_t falls =
          static_cast<uint32_t>(j < owned) & static_cast<uint32_t>(levels[j] > next);
      levels[j] -= falls * (levels[j] - next);
      queue[tail] = j;
      tail += falls;
    }
  }
}

/// A visit floods its whole patch, and later visits correct what came by a longer way.
class LevelSearch final : public FrontStage {
 public:
  LevelSearch(const PatchFile& patches, io::PagedField<uint32_t>& levels, Scheduler& scheduler)
      : patches_(patches),
        levels_(levels),
        meshes_(patches.meshes(scheduler.pager())),
        adjacency_(scheduler.pager(), patches.count(),
                   {[this](size_t p) { return adjacency_bytes(patches_, p); },
                    [this](size_t p) {
                      io::Buffer page = build_adjacency(meshes_.read(p), patches_[p].vertices());
                      meshes_.retire(p);
                      return page;
                    },
                    read_adjacency}),
        mail_(scheduler, kVertices, kUnreached),
        visited_(patches.count()),
        stride_(scheduler.work().granularity().band_levels / 2.0) {}

  Wakes visit(PieceId p, double /*horizon*/) override {
    const uint32_t owned = patches_[p].owned;
    const bool has_levels = levels_.exists(p);
    const auto levels = levels_.write(p);
    if (!has_levels) std::ranges::fill(levels, kUnreached);

    std::vector<uint32_t> seeds;
    if (std::exchange(visited_[p], 1) == 0) {
      for (uint32_t v = 0; v < owned; ++v) {
        if (levels[v] == 0) seeds.push_back(v);
      }
    }
    mail_.receive_changes(p, [&](uint32_t offset, std::span<const uint32_t> halo) {
      for (uint32_t v = owned + offset; const uint32_t level : halo) {
        if (level < std::exchange(levels[v], level)) seeds.push_back(v);
        ++v;
      }
    });
    std::ranges::sort(seeds, {}, [&](uint32_t v) { return levels[v]; });

    const auto adjacency = adjacency_.read(p);
    flood(adjacency, owned, seeds, levels);
    Wakes wakes;
    mail_.send(p, adjacency.exports, levels, [&](PieceId neighbour, uint32_t v, uint32_t /*old*/) {
      wakes.add(neighbour, levels[v]);
    });
    return wakes;
  }

  [[nodiscard]] double stride(PieceId /*p*/) const override { return stride_; }
  [[nodiscard]] size_t footprint(PieceId p) const override {
    return adjacency_.footprint(p) + levels_.footprint(p);
  }
  void prefetch(PieceId p) override { meshes_.prefetch(p); }

 private:
  const PatchFile& patches_;
  io::PagedField<uint32_t>& levels_;
  io::PagedBlocks<PatchMesh> meshes_;
  io::DerivedPages<Adjacency> adjacency_;
  Mailboxes<uint32_t> mail_;
  std::vector<uint8_t> visited_;
  double stride_;
};

}  // namespace

Field<uint32_t> find_levels(const MeshStore& store, const Sources& sources, Scheduler& scheduler) {
  const PatchFile& patches = store.patches();
  auto levels = scheduler.field<uint32_t>([&patches](size_t p) { return patches[p].vertices(); });
  Wakes seeds;
  locate_sources(store, sources, scheduler, [&](PieceId p, std::span<const uint32_t> vertices) {
    const auto page = levels->write(p);
    std::ranges::fill(page, kUnreached);
    for (const uint32_t v : vertices) page[v] = 0;
    seeds.add(p, 0);
  });
  LevelSearch search(patches, *levels, scheduler);
  scheduler.advance(search, seeds);
  return levels;
}

}  // namespace isofront
