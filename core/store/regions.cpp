#include "core/store/regions.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>

namespace isofront {
namespace {

/// Budget per vertex of a region. A vertex itself takes under a tenth of that; most is for the
/// interfaces, which on a mesh of needles can be the whole region.
constexpr size_t kBudgetPerVertex = 1000;
/// Larger regions only miss the processor's cache more.
constexpr size_t kMostRegionVertices = size_t{1} << 19;
/// Gives regions whose sizes vary by about 6%.
constexpr size_t kSamplesPerRegion = 256;
/// The share of the budget for each set of buckets, and for a slice of the join's table.
constexpr double kRegionBucketShare = 0.125;
constexpr double kSliceShare = 0.6;
/// So many triangles' table entries are prefetched together.
constexpr size_t kLookUps = 1024;

/// Empties a spill in runs. `convert(first, run, out)` turns a run into as many `Out` in parallel,
/// while `consume(std::span<Out>)` takes the earlier ones in order.
template <class Out, class In, class Convert, class Consume>
void drain_in_order(io::Spill<In> spill, Workspace& work, Convert convert, Consume consume) {
  constexpr size_t kRun = 8192;
  const auto task = [&](size_t i) {
    const uint64_t first = i * kRun;
    const size_t count = std::min<uint64_t>(kRun, spill.size() - first);
    const auto run = std::make_unique_for_overwrite<In[]>(count);
    const std::shared_ptr<Out[]> out = std::make_unique_for_overwrite<Out[]>(count);
    spill.read(first, {run.get(), count});
    convert(first, std::span<const In>(run.get(), count), std::span(out.get(), count));
    return [&, out, first, count] {
      consume(std::span(out.get(), count));
      spill.discard_before(first + count);
    };
  };
  work.parallel_in_order(io::divide_up(spill.size(), kRun), work.budget().available(),
                         kRun * (sizeof(In) + sizeof(Out)), task);
}

/// A k-d tree over a random sample of the points, with a region in each leaf.
class RegionTree {
 public:
  RegionTree(const io::Spill<Point>& points, Workspace& work) {
    const size_t target =
        std::clamp<size_t>(work.working_set(1) / kBudgetPerVertex,
                           work.granularity().patch_vertices, kMostRegionVertices);
    splitters_.resize(io::divide_up(points.size(), target));
    if (regions() > 1) build(sample(points, work).span(), 0, regions());
  }

  [[nodiscard]] uint32_t regions() const { return static_cast<uint32_t>(splitters_.size()); }

  [[nodiscard]] uint32_t region_of(const PlacedVertex& vertex) const {
    uint32_t begin = 0;
    for (uint32_t end = regions(); end - begin > 1;) {
      const uint32_t middle = (begin + end) / 2;
      const bool above = splitters_[middle].is_above(vertex);
      end = above ? middle : end;
      begin = above ? begin : middle;
    }
    return begin;
  }

 private:
  /// One point from each of equal stretches of the file, at a random place, so that a periodic
  /// order cannot bias the sample.
  [[nodiscard]] io::Array<PlacedVertex> sample(const io::Spill<Point>& points,
                                               Workspace& work) const {
    const uint64_t count = std::min<uint64_t>(points.size(), regions() * kSamplesPerRegion);
    io::Array<PlacedVertex> samples(work.budget(), count, "a sample of the vertices");
    std::minstd_rand random;  // Its default seed: the same mesh gives the same cache.
    for (uint64_t i = 0; i < count; ++i) {
      const uint64_t id = i * points.size() / count + random() % (points.size() / count);
      samples[i].id = static_cast<FileId>(id);
    }
    PlacedVertex* next = samples.begin();
    uint64_t first = 0;
    points.for_each_run([&](std::span<const Point> run) {
      for (; next != samples.end() && static_cast<uint64_t>(next->id) < first + run.size();
           ++next) {
        next->point = run[static_cast<uint64_t>(next->id) - first];
      }
      first += run.size();
    });
    return samples;
  }

  void build(std::span<PlacedVertex> samples, uint32_t begin, uint32_t end) {
    if (end - begin == 1) return;
    const uint32_t middle = (begin + end) / 2;
    const size_t lower = samples.size() * (middle - begin) / (end - begin);
    splitters_[middle] = split_at(samples, lower);
    build(samples.first(lower), begin, middle);
    build(samples.subspan(lower), middle, end);
  }

  std::vector<Splitter> splitters_;  // Entry r parts region r from those before it.
};

/// Returns the region of each vertex, in the file's order.
io::Spill<uint32_t> distribute_vertices(io::Spill<Point> points, const RegionTree& tree,
                                        Regions& regions, Workspace& work) {
  io::Spill<uint32_t> region_of(work.scratch());
  std::vector<uint32_t> sizes(tree.regions());
  struct Routed {
    PlacedVertex vertex;
    uint32_t region;
  };
  const auto route = [&](uint64_t first, std::span<const Point> run, std::span<Routed> out) {
    for (size_t i = 0; i < run.size(); ++i) {
      const PlacedVertex vertex{run[i], static_cast<FileId>(first + i), 0};
      out[i] = {vertex, tree.region_of(vertex)};
    }
  };
  drain_in_order<Routed>(std::move(points), work, route, [&](std::span<Routed> run) {
    for (auto [vertex, region] : run) {
      vertex.arrival = sizes[region]++;
      regions.vertices.push(region, vertex);
      region_of.push(region);
    }
    work.advance(run.size());
  });
  for (const uint32_t size : sizes) regions.ranges.add(size);
  return region_of;
}

/// Renumbers triangles by a table that is resident one slice at a time. A triangle waits in the
/// bucket of the next slice that it needs, so it is written at most three times.
class TriangleJoin {
 public:
  TriangleJoin(const io::Spill<uint32_t>& region_of, Regions& regions, Workspace& work)
      : work_(work),
        region_of_(region_of),
        regions_(regions),
        table_(
            work.budget(),
            std::min<uint64_t>(region_of.size(), work.working_set(kSliceShare) / sizeof(uint32_t)),
            "renumbering faces"),
        waiting_(work.scratch(), io::divide_up(region_of.size(), table_.size()),
                 work.working_set(kRegionBucketShare / 2)) {
    for (uint32_t r = 0; r < regions.ranges.count(); ++r)
      next_id_.push_back(regions.ranges.first(r));
  }

  void run(io::Spill<Triangle> triangles) {
    load_slice(0);
    const auto start = [&](uint64_t, std::span<const Triangle> run, std::span<Pending> out) {
      for (size_t i = 0; i < run.size(); ++i) {
        for (size_t c = 0; c < 3; ++c) out[i].corners[c] = static_cast<uint32_t>(run[i][c]);
        out[i].resolved = 0;
      }
      for (size_t i = 0; i < out.size(); i += kLookUps) {
        look_up(out.subspan(i, std::min(kLookUps, out.size() - i)));
      }
    };
    drain_in_order<Pending>(std::move(triangles), work_, start,
                            [&](std::span<Pending> run) { route(run); });
    waiting_.shrink_as_drained();
    for (size_t slice = 1; slice < waiting_.count(); ++slice) {
      load_slice(slice);
      waiting_.drain(slice, [&](std::span<Pending> run) {
        work_.parallel_for(io::divide_up(run.size(), kLookUps), 0, 0, [&](size_t i) {
          look_up(run.subspan(i * kLookUps, std::min(kLookUps, run.size() - i * kLookUps)));
        });
        route(run);
      });
    }
  }

 private:
  struct Pending {
    std::array<uint32_t, 3> corners;
    uint32_t resolved;  // Bit i: corner i is a RegionId by now, and no longer a FileId.
  };

  void load_slice(size_t slice) {
    first_ = static_cast<uint32_t>(slice * table_.size());
    const auto part =
        table_.span().first(std::min<uint64_t>(table_.size(), region_of_.size() - first_));
    region_of_.read(first_, part);
    for (uint32_t& entry : part) entry = next_id_[entry]++;
  }

  /// Without branches, so that the cache misses of a shuffled file overlap.
  void look_up(std::span<Pending> run) const {
    const uint32_t* table = table_.data();
    const auto size = static_cast<uint32_t>(table_.size());
    const uint32_t first = first_;
    for (const Pending& triangle : run) {
      for (const uint32_t id : triangle.corners)
        __builtin_prefetch(table + std::min(id - first, size));
    }
    for (Pending& triangle : run) {
      const uint32_t before = triangle.resolved;
      uint32_t after = before;
      for (uint32_t i = 0; i < 3; ++i) {
        const uint32_t id = triangle.corners[i];
        const uint32_t hit = static_cast<uint32_t>(id - first < size) & ~(before >> i);
        const uint32_t mask = 0U - hit;
        triangle.corners[i] = (table[(id - first) & mask] & mask) | (id & ~mask);
        after |= hit << i;
      }
      triangle.resolved = after;
    }
  }

  /// Sends each triangle to its region, or to the bucket of the next slice that it needs.
  void route(std::span<const Pending> run) {
    size_t done = 0;
    for (const Pending& triangle : run) {
      const auto [a, b, c] = triangle.corners;
      if (triangle.resolved == 0b111) {
        ++done;
        regions_.triangles.push(regions_.ranges.find(std::min(a, std::min(b, c))),
                                {RegionId{a}, RegionId{b}, RegionId{c}});
        continue;
      }
      const auto unless_resolved = [&](uint32_t id, uint32_t i) {
        return id | (0U - (triangle.resolved >> i & 1U));
      };
      const uint32_t least =
          std::min(unless_resolved(a, 0), std::min(unless_resolved(b, 1), unless_resolved(c, 2)));
      waiting_.push(least / static_cast<uint32_t>(table_.size()), triangle);
    }
    work_.advance(done);
  }

  Workspace& work_;
  const io::Spill<uint32_t>& region_of_;
  Regions& regions_;
  io::Array<uint32_t> table_;
  io::Buckets<Pending> waiting_;
  std::vector<uint32_t> next_id_;
  uint32_t first_ = 0;
};

}  // namespace

size_t least_region_budget(uint64_t vertices) {
  // regions × least chunk ≤ kRegionBucketShare × budget, for regions = vertices × kBudgetPerVertex
  // / budget.
  const double buffers =
      static_cast<double>(vertices * io::Buckets<PlacedVertex>::kLeastChunkBytes) /
      kRegionBucketShare;
  return static_cast<size_t>(
      std::max(std::sqrt(buffers * kBudgetPerVertex), buffers / kMostRegionVertices));
}

Regions distribute_into_regions(io::Spill<Point> points, io::Spill<Triangle> triangles,
                                Workspace& work) {
  work.expect(points.size() + triangles.size());
  const RegionTree tree(points, work);
  Regions regions{{},
                  {work.scratch(), tree.regions(), work.working_set(kRegionBucketShare)},
                  {work.scratch(), tree.regions(), work.working_set(kRegionBucketShare)}};
  const io::Spill<uint32_t> region_of = distribute_vertices(std::move(points), tree, regions, work);
  TriangleJoin(region_of, regions, work).run(std::move(triangles));
  regions.vertices.shrink_as_drained();
  regions.triangles.shrink_as_drained();
  return regions;
}

}  // namespace isofront
