#include "core/store/region_loader.h"

#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <bit>

namespace isofront {
namespace {

constexpr size_t kRegionBytesPerVertex =
    sizeof(PlacedVertex) + 2 * sizeof(uint32_t) + sizeof(double);
/// What sorting a patch allocates, and the share of the budget for the patches sorted at once.
constexpr size_t kSortBytesPerVertex = 64;
constexpr double kSortShare = 0.04;
constexpr size_t kCrossingBufferBytes = 64 * io::kKiB;

void cut_patches(const Region& region, uint32_t begin, uint32_t end) {
  if (end - begin <= 1) return;
  const uint32_t middle = (begin + end) / 2;
  split_at(region.vertices_of(begin, end), region.vertices_of(begin, middle).size());
  tbb::parallel_invoke([&] { cut_patches(region, begin, middle); },
                       [&] { cut_patches(region, middle, end); });
}

bool add_if_inner(std::array<uint32_t, 3> ids, Region& region) {
  if (!region.holds(std::max(ids[0], std::max(ids[1], ids[2])))) return false;
  for (uint32_t& id : ids) id = region.position[id - region.first];
  const uint32_t patch = region.patches.find(ids[0]);
  for (uint32_t& id : ids) id -= region.patches.first(patch);
  if (std::max(ids[0], std::max(ids[1], ids[2])) >= region.patches.size(patch)) return false;
  region.triangles[patch].push_back({static_cast<uint16_t>(ids[0]), static_cast<uint16_t>(ids[1]),
                                     static_cast<uint16_t>(ids[2])});
  return true;
}

}  // namespace

RegionLoader::RegionLoader(Regions& regions, Workspace& work)
    : regions_(regions), work_(work), crossings_(work.scratch(), 1, kCrossingBufferBytes) {}

size_t RegionLoader::triangle_bytes(uint32_t r) const {
  return 2 * regions_.triangles.size(r) * sizeof(PatchTriangle);  // Twice, for spare capacity.
}

size_t RegionLoader::sorting_bytes() const {
  return std::max(work_.working_set(kSortShare),
                  work_.granularity().patch_vertices * kSortBytesPerVertex);
}

size_t RegionLoader::bytes_for(uint32_t r) const {
  return regions_.ranges.size(r) * kRegionBytesPerVertex + triangle_bytes(r) + sorting_bytes();
}

Region RegionLoader::reserve(uint32_t r) {
  const size_t size = regions_.ranges.size(r);
  io::Budget& budget = work_.budget();
  Region region;
  region.index = r;
  region.first = regions_.ranges.first(r);
  region.vertices = {budget, size, "a region"};
  region.position = {budget, size, "a region"};
  region.open_until = {budget, size, "a region"};
  region.mollification = {budget, size, "a region"};
  region.triangle_grant = budget.take(triangle_bytes(r), "the faces of a region");
  region.sorting_grant = budget.take(sorting_bytes(), "the threads' working memory");
  const size_t patches = io::divide_up(size, work_.granularity().patch_vertices);
  for (size_t p = 0; p < patches; ++p) {
    region.patches.add(size * (p + 1) / patches - size * p / patches);
  }
  return region;
}

void RegionLoader::load(Region& region) {
  regions_.vertices.prefetch(region.index + 1);
  regions_.triangles.prefetch(region.index + 1);
  load_vertices(region);
  load_triangles(region);
  std::ranges::fill(region.open_until, 0);
}

void RegionLoader::load_vertices(Region& region) {
  PlacedVertex* next = region.vertices.data();
  regions_.vertices.drain(
      region.index, [&](std::span<PlacedVertex> run) { next = std::ranges::copy(run, next).out; });
  work_.execute([&] { cut_patches(region, 0, region.patches.count()); });
  const size_t task_bytes = work_.granularity().patch_vertices * kSortBytesPerVertex;
  work_.parallel_for(region.patches.count(), region.sorting_grant, task_bytes, [&](size_t p) {
    sort_along_curve(region.vertices_of(p, p + 1));
    for (uint32_t v = region.patches.first(p); v < region.patches.first(p + 1); ++v) {
      region.position[region.vertices[v].arrival] = v;
    }
  });
}

void RegionLoader::load_triangles(Region& region) {
  region.triangles.resize(region.patches.count());
  regions_.triangles.drain(region.index, [&](std::span<RegionTriangle> run) {
    for (const RegionTriangle& triangle : run) {
      if (!add_if_inner(std::bit_cast<std::array<uint32_t, 3>>(triangle), region)) {
        crossings_.push(0, triangle);
      }
    }
  });
}

}  // namespace isofront
