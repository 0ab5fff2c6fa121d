#include "core/stream/levels.h"

#include <algorithm>
#include <cmath>

#include "core/runtime/mailboxes.h"
#include "core/sources/locate_sources.h"
#include "core/stream/adjacency.h"
#include "io/blocks/derived_pages.h"

namespace isofront {
namespace {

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

/// A visit floods its whole patch, and later visits lower the levels that a shorter path improves.
class LevelSearch final : public FrontStage {
 public:
  LevelSearch(const PatchFile& patches, Levels& levels, Scheduler& scheduler)
      : patches_(patches),
        levels_(*levels.of_patches),
        first_levels_(levels.first_levels),
        ball_(levels.ball),
        meshes_(patches.meshes(scheduler.pager())),
        adjacency_(scheduler.pager(), patches.count(),
                   {[this](size_t p) {
                      return Adjacency::most_bytes(patches_, p, Adjacency::kWithoutLengths);
                    },
                    [this](size_t p) {
                      io::Buffer page = build_adjacency(p);
                      meshes_.drop(p);
                      return page;
                    },
                    Adjacency::read}),
        mail_(scheduler, kVertices, kUnreached),
        visited_(patches.count()),
        stride_(scheduler.work().granularity().patch_width() / 4) {}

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
    first_levels_[p] = std::ranges::min(levels.first(owned));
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
  void load(PieceId p) override { (void)adjacency_.read(p); }

 private:
  io::Buffer build_adjacency(PieceId p) {
    const auto patch = meshes_.read(p);
    const LocalMeshData cropped = ball_ ? ball_->crop(p, patch.mesh) : LocalMeshData();
    return Adjacency::build({ball_ ? cropped.view() : patch.mesh, patch.exports},
                            patches_[p].vertices(), Adjacency::kWithoutLengths);
  }

  const PatchFile& patches_;
  io::PagedField<uint32_t>& levels_;
  std::vector<uint32_t>& first_levels_;
  const std::optional<Ball>& ball_;
  io::PagedBlocks<PatchMesh> meshes_;
  io::DerivedPages<Adjacency> adjacency_;
  Mailboxes<uint32_t> mail_;
  std::vector<uint8_t> visited_;
  double stride_;
};

}  // namespace

Levels find_levels(const MeshStore& store, const Sources& sources, std::vector<Seed> point_seeds,
                   double reach, const Costs* costs, Scheduler& scheduler) {
  const PatchFile& patches = store.patches();
  Levels levels{scheduler.field<uint32_t>([&patches](size_t p) { return patches[p].vertices(); })};
  Wakes woken;
  const auto start = [&](PieceId p, std::span<const uint32_t> vertices) {
    const auto page = levels.of_patches->write(p);
    std::ranges::fill(page, kUnreached);
    for (const uint32_t v : vertices) page[v] = 0;
    woken.add(p, 0);
  };
  levels.point_seeds = locate_sources(store, sources, std::move(point_seeds), scheduler, start);
  if (std::isfinite(reach))
    levels.ball.emplace(patches, *levels.of_patches, woken, reach, costs, scheduler);
  levels.first_levels.assign(patches.count(), kUnreached);
  LevelSearch search(patches, levels, scheduler);
  scheduler.advance(search, woken);
  return levels;
}

}  // namespace isofront
