#include "core/sources/seeds.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/surface/map_points.h"
#include "io/raster/georeference.h"

namespace isofront {
namespace {

/// A point has about this many seeds.
constexpr size_t kSeedsPerPoint = 32;
/// A point this far from the surface, as a share of the root of its area, may be a mistake.
constexpr double kFarShare = 0.25;

void sort_by_vertex(std::span<Seed> seeds) {
  std::ranges::sort(seeds, {},
                    [](const Seed& s) { return std::tuple(s.vertex, s.distance, s.label); });
}

void replace_welded(const MeshStore& store, const Sources& sources, std::span<Seed> seeds) {
  if (store.as_read().summary().aliases == 0) return;
  sort_by_vertex(seeds);
  const auto named = [&](const Seed& seed) { return FileId(sources.vertices[seed.label]); };
  store.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    for (const Alias& alias : run) {
      auto seed = std::ranges::lower_bound(seeds, alias.copy, {}, named);
      for (; seed != seeds.end() && named(*seed) == alias.copy; ++seed) {
        seed->vertex = alias.original;
      }
    }
  });
}

/// A list as long as the mesh that has few different entries is a value per vertex.
bool looks_like_mask(std::span<const uint64_t> list, uint64_t vertices) {
  if (list.size() != vertices || vertices <= 2) return false;
  std::vector<bool> named(vertices);
  for (const uint64_t v : list) named[std::min(v, vertices - 1)] = true;
  const auto different = static_cast<uint64_t>(std::count(named.begin(), named.end(), true));
  return different <= std::max<uint64_t>(2, vertices / 2);
}

}  // namespace

void check_sources(const Sources& sources, uint64_t vertices) {
  for (const auto& [x, y, z] : sources.points) {
    if (std::isfinite(x) && std::isfinite(y) && !std::isnan(z)) continue;
    throw UsageError(fmt::format("the source point {},{},{} is not finite", x, y, z));
  }
  if (sources.vertices.size() + sources.points.size() >= INT32_MAX) {
    throw UsageError("there are more sources than 32-bit labels can number");
  }
  if (sources.mask_size != 0 && sources.mask_size != vertices) {
    throw Error(
        fmt::format("the source mask has {} values, but the mesh has {} vertices; give one "
                    "value for each vertex",
                    sources.mask_size, vertices));
  }
  if (sources.mask_size == 0 && looks_like_mask(sources.vertices, vertices)) {
    throw Error(
        "the list of sources looks like a mask, with a value per vertex; give it as "
        "--source-mask, or in Python as source_mask");
  }
  const auto stray = std::ranges::find_if(sources.vertices, [&](auto v) { return v >= vertices; });
  if (stray == sources.vertices.end()) return;
  const auto [least, most] = std::ranges::minmax(sources.vertices);
  throw OutOfRange(fmt::format(
      "source {} is out of range: the mesh has {} vertices, numbered from 0 to {}{}", *stray,
      vertices, vertices - 1,
      least > 0 && most == vertices ? "; the sources look 1-based, so subtract 1" : ""));
}

void check_sources(const Sources& sources, uint64_t vertices, const io::MeshMetadata& mesh) {
  if (sources.mask_grid && mesh.raster) {
    const RasterInfo terrain = io::describe_raster(*mesh.raster);
    if (const auto difference = io::grid_difference(*sources.mask_grid, terrain)) {
      throw Error("the source mask: " + *difference);
    }
  }
  check_sources(sources, vertices);
  check_map_points(mesh, sources.points);
}

std::vector<LocatedPoint> locate_source_points(const MeshStore& store, const Sources& sources,
                                               Workspace& work) {
  if (sources.points.empty()) return {};
  uint64_t far_count = 0;
  std::string far_example;
  std::vector<LocatedPoint> located = locate_points(store, sources.points, work);
  for (size_t i = 0; i < located.size(); ++i) {
    if (located[i].offset > kFarShare * std::sqrt(store.summary().area) && far_count++ == 0) {
      const auto [x, y, z] = sources.points[i];
      far_example = fmt::format("{},{},{} is {:.4g}", x, y, z, located[i].offset);
    }
  }
  if (far_count > 0) {
    work.warn(fmt::format("the source point {} away from the surface{}; check its units",
                          far_example,
                          far_count > 1 ? fmt::format(" (one of {} such)", far_count) : ""));
  }
  return located;
}

void append_seeds(const LocatedPoint& point, size_t label, double unit, std::vector<Seed>& seeds) {
  for (const PointSeed& seed : point.seeds) {
    seeds.push_back(
        {seed.vertex, static_cast<int32_t>(label), static_cast<float>(seed.distance / unit)});
  }
}

std::vector<Seed> seeds_of_points(const MeshStore& store, const Sources& sources, Workspace& work) {
  std::vector<Seed> seeds;
  size_t label = sources.vertices.size();
  for (const LocatedPoint& point : locate_source_points(store, sources, work)) {
    append_seeds(point, label++, store.summary().unit, seeds);
  }
  return seeds;
}

Seeds::Seeds(const MeshStore& store, const Sources& sources, std::span<const Seed> of_points,
             io::Budget& budget)
    : seeds_(budget, sources.vertices.size() + of_points.size(), "the sources"),
      boundary_label_(static_cast<int32_t>(sources.vertices.size() + sources.points.size())) {
  const auto named = seeds_.span().first(sources.vertices.size());
  for (size_t i = 0; i < named.size(); ++i) {
    named[i] = {FileId(sources.vertices[i]), static_cast<int32_t>(i), 0};
  }
  replace_welded(store, sources, named);
  std::ranges::copy(of_points, seeds_.begin() + named.size());
  sort_by_vertex(seeds_.span());
  const auto same = [](const Seed& a, const Seed& b) { return a.vertex == b.vertex; };
  count_ = std::unique(seeds_.begin(), seeds_.end(), same) - seeds_.begin();
}

size_t Seeds::bytes_for(const Sources& sources) {
  return (sources.vertices.size() + 2 * kSeedsPerPoint * sources.points.size()) * sizeof(Seed);
}

const Seed* Seeds::find(FileId vertex) const {
  const auto seeds = listed();
  if (seeds.empty()) return nullptr;
  // One comparison, which nearly always goes the same way, rules out all but a narrow range.
  const auto above_first = [&](FileId id) {
    return static_cast<uint32_t>(id) - static_cast<uint32_t>(seeds.front().vertex);
  };
  if (above_first(vertex) > above_first(seeds.back().vertex)) return nullptr;
  const Seed& seed = *std::ranges::lower_bound(seeds, vertex, {}, &Seed::vertex);
  return seed.vertex == vertex ? &seed : nullptr;
}

Seed Seeds::of(FileId vertex) const {
  const Seed* seed = find(vertex);
  return seed != nullptr ? *seed : Seed{vertex, boundary_label_, 0};
}

}  // namespace isofront
