#include "core/api/shortest_path.h"

#include <fmt/format.h>

#include "core/api/pipeline.h"
#include "core/api/settings.h"
#include "core/path/costed_path.h"
#include "core/path/descend.h"
#include "core/path/search.h"
#include "core/path/straighten.h"
#include "core/wavefront/wavefront.h"
#include "isofront/queries.h"

namespace isofront {
namespace {

/// Shares of the budget. The rest is for the path itself.
constexpr double kPatchShare = 0.05;
constexpr double kStarShare = 0.3;
/// The share by which a field that has no bound is taken to be too high at most.
constexpr double kUnboundedError = 0.05;
/// A search of about a tenth of a second, which over such a field reaches across so many faces.
constexpr size_t kSearchSteps = 100'000;
constexpr size_t kLongestSearched = 600;
/// An accurate field keeps the search in a corridor, whose steps follow the path's faces.
constexpr size_t kCorridorStepsPerFace = 500;
/// The wavefront is too short by up to two thirds of its tolerance. A path that exceeds it by this
/// share of the tolerance is then within the whole of it.
constexpr double kEnoughShare = 0.3;
/// A path that differs by these factors from the field's value is suspect, or proves it wrong.
constexpr double kSuspect = 1.25;
constexpr double kWrong = 3;
constexpr size_t kFewPoints = 16;
/// A point this far from the surface, as a share of the root of its area, may be a mistake.
constexpr double kFarStart = 0.25;

void check_start(const PathStart& start, const MeshStore& store) {
  if (const auto* point = std::get_if<Point>(&start)) {
    return check_sources({.points = {*point}}, store.vertices(), store.metadata());
  }
  if (std::get<uint64_t>(start) < store.vertices()) return;
  throw OutOfRange(fmt::format(
      "the path's vertex {} is out of range: the mesh has {} vertices, numbered from 0 to {}",
      std::get<uint64_t>(start), store.vertices(), store.vertices() - 1));
}

FieldFile solve_field(const CacheFiles& cache, const Sources& sources, SolveOptions options,
                      const CostedSurface* costed, Report& report, Workspace& work) {
  options.labels = false;
  options.label_file.clear();
  io::require_disk(work.scratch().directory, cache.store->vertices() * sizeof(float), "the field");
  FieldFile field(work.scratch());
  const auto keep = [&](std::span<const float> values, auto /*labels*/) { field.append(values); };
  report = costed != nullptr ? solve_with_cost(cache, *costed, options, work, keep)
                             : solve_cache(cache, sources, options, work, keep);
  return field;
}

[[noreturn]] void refuse_unreached(const PathStart& start, bool unused, bool may_be_cropped) {
  throw Error(fmt::format(
      "there is no path from {}: {}",
      start.index() == 0 ? fmt::format("vertex {}", std::get<uint64_t>(start)) : "the point",
      unused ? "no face uses it; choose another"
      : may_be_cropped
          ? "it is at infinity, beyond --max-distance or on a part that has no source; "
            "solve farther, or choose another"
          : "no source is connected to it; if the mesh has doubled seams, --weld joins them"));
}

/// The path is at `least` so long, if the field is exact.
void trace(DistanceField& field, StoreId start, double least, GeodesicPath& result,
           Workspace& work) {
  const TriangleStrip strip = descend(field, start, work);
  work.begin_stage("straighten");
  PulledPath path = straighten(field, strip, work);
  const auto search = [&](std::optional<double> enough, double field_error, size_t steps) {
    if (const auto shorter =
            search_shorter(field, start, {path.length(), enough, field_error, steps}, work)) {
      PulledPath other = straighten(field, *shorter, work);
      if (other.length() < path.length()) path = std::move(other);
    }
  };
  const size_t faces = strip.portals().size();
  const Report& solved = result.report;
  // A field from a file may come from either method.
  if (solved.method != Method::kHeat) {
    const double tolerance =
        std::max(solved.tolerance.value_or(kDefaultTolerance), kExactTolerance);
    search(least * (1 + kEnoughShare * tolerance), tolerance,
           kSearchSteps + kCorridorStepsPerFace * faces);
  }
  if (solved.method != Method::kWavefront && faces <= kLongestSearched) {
    search({}, kUnboundedError, kSearchSteps);
  }
  result.points = path.polyline(field.stars());
}

/// The path is locally shortest whatever the field, but only a true field leads the shortest way.
void compare_with_field(double length, double value, const FieldFile& field, Provenance provenance,
                        const Workspace& work) {
  if (length == 0 || (length < kSuspect * value && value < kSuspect * length)) return;
  const std::string finding = fmt::format("the path is {:g} long, but {} is {:g} at its vertex",
                                          length, field.name(), value);
  if (provenance != Provenance::kSolved && length > kWrong * value)
    throw Error(finding + "; give distances that were solved on this mesh, in its units");
  work.warn(finding + ", so there may be a shorter one");
}

/// Where the descent begins, and the straight line that leads there.
struct Outset {
  std::optional<StoreId> vertex;  ///< None if the line ends at a source.
  std::vector<Point> line;
  double line_value = 0;
  /// For a vertex that was inserted, whose own value is only an upper bound: a lower one.
  std::optional<double> least;
};

/// A point inside a face becomes a vertex of the surface. But a face that holds a source point must
/// stay whole, and there the path is straight: to that source, or to a corner if that is nearer.
Outset set_out(const LocatedPoint& place, DistanceField& field, const CostList* costs) {
  Stars& stars = field.stars();
  if (place.is_vertex()) return {place.face[0]};
  const auto cost_at = [&](StoreId v) {
    return costs != nullptr ? costs->at(stars.file_id(v)) : 1;
  };
  const auto step = [&](StoreId v) { return distance_between(place.point, stars.point(v)); };
  const double cost = cost_at(std::ranges::min(place.face, {}, step));
  const auto step_value = [&](StoreId v) { return step(v) * (cost + cost_at(v)) / 2; };
  const auto by_way_of = [&](StoreId v) { return step_value(v) + field.value(v); };
  const StoreId corner = std::ranges::min(place.face, {}, by_way_of);

  const LocatedPoint* source = field.source_beside(place);
  if (source == nullptr) {
    double least = 0;
    for (const StoreId v : place.face) least = std::max(least, field.value(v) - step_value(v));
    return {.vertex = field.insert(place, by_way_of(corner)), .least = least};
  }
  const double straight = cost * distance_between(place.point, source->point);
  if (straight > by_way_of(corner)) return {corner, {place.point}, step_value(corner)};
  if (straight == 0) return {{}, {place.point}};
  return {{}, {place.point, source->point}, straight};
}

Outset set_out(const PathStart& start, Surface& surface, DistanceField& field,
               const CostList* costs, Workspace& work) {
  Stars& stars = field.stars();
  if (const auto* vertex = std::get_if<uint64_t>(&start)) {
    return {stars.merged(surface.find(static_cast<FileId>(*vertex)))};
  }
  const LocatedPoint place = locate_points(surface, stars, {&std::get<Point>(start), 1}, work)[0];
  if (place.offset > kFarStart * std::sqrt(surface.store().summary().area)) {
    work.warn(fmt::format("the path's point is {:.4g} away from the surface; check its units",
                          place.offset));
  }
  return set_out(place, field, costs);
}

}  // namespace

GeodesicPath find_path(const CacheFiles& cache, const PathStart& start, const Sources& sources,
                       const io::Path& field_path, const SolveOptions& options, Workspace& work) {
  check_start(start, *cache.store);
  check_sources(sources, cache.store->vertices(), cache.store->metadata());
  const Provenance provenance = field_path.empty() ? Provenance::kSolved
                                : sources.empty()  ? Provenance::kGuessed
                                                   : Provenance::kClaimed;
  std::optional<CostedSurface> costed;
  if (!options.cost.empty()) costed.emplace(cache, sources, options.cost, work);
  const CostList* costs = costed ? &costed->list() : nullptr;
  GeodesicPath path;
  if (!field_path.empty()) path.report = {cache.store->info(), describe(cache, *cache.stream)};
  const FieldFile file =
      field_path.empty()
          ? solve_field(cache, sources, options, costed ? &*costed : nullptr, path.report, work)
          : FieldFile::open(field_path, *cache.store, work);

  work.begin_stage("locate");
  const CacheFiles& walked = costed ? costed->cache() : cache;
  const io::Grant tables = work.budget().take(walked.table_bytes(), "tables");
  Surface surface(*walked.store, work, kPatchShare);
  Stars stars(surface, work, kStarShare);
  const Sources& ends = costed            ? costed->sources()
                        : sources.empty() ? cache.stream->sources()
                                          : sources;
  DistanceField field(surface, stars, file, ends, provenance, work,
                      costed ? &costed->costs() : nullptr);
  const auto [vertex, line, line_value, least] = set_out(start, surface, field, costs, work);
  if (vertex && std::isinf(field.value(*vertex))) {
    refuse_unreached(start, stars.link(*vertex).empty(),
                     provenance != Provenance::kSolved || std::isfinite(options.max_distance));
  }

  work.begin_stage("descend", kDescentUnits);
  if (costs != nullptr) path.report.path_cost = line_value;
  if (vertex && costs != nullptr) {
    CostedPath found = trace_costed(field, *vertex, *costs, work);
    path.points = std::move(found.points);
    path.report.path_cost = line_value + found.cost;
  } else if (vertex) {
    trace(field, *vertex, least.value_or(field.value(*vertex)), path, work);
  }
  path.points.insert(path.points.begin(), line.begin(), line.end());
  for (size_t i = 1; i < path.points.size(); ++i) {
    path.length += distance_between(path.points[i - 1], path.points[i]);
  }
  // A point's value is by way of a corner, which says little of a path within a few faces.
  if (vertex && (start.index() == 0 || path.points.size() > kFewPoints)) {
    compare_with_field(path.report.path_cost.value_or(path.length),
                       line_value + field.value(*vertex), file, provenance, work);
  }
  return path;
}

GeodesicPath find_path(const io::Path& cache, const PathStart& start, const Sources& sources,
                       const io::Path& field, const SolveOptions& options,
                       const Resources& resources) {
  check_query(sources, options);
  const CacheFiles opened = CacheFiles::open(cache);
  const size_t least = !options.cost.empty() ? CostedSurface::least_budget(opened, sources)
                       : field.empty()       ? opened.least_budget(sources)
                                       : opened.least_budget({}) + Seeds::least_budget(sources);
  Workspace::require_memory(resources.memory,
                            Workspace::memory_for(least, opened.list_bytes(sources)));
  Workspace work(resources, ".", {}, opened.list_bytes(sources));
  GeodesicPath path = find_path(opened, start, sources, field, options, work);
  path.report.stages = work.finish_stages();
  return path;
}

GeodesicPath shortest_path(const io::Path& cache, uint64_t vertex, const Sources& sources,
                           const io::Path& field, const SolveOptions& options,
                           const Resources& resources) {
  return find_path(cache, vertex, sources, field, options, resources);
}

GeodesicPath shortest_path_from_point(const io::Path& cache, const Point& point,
                                      const Sources& sources, const io::Path& field,
                                      const SolveOptions& options, const Resources& resources) {
  return find_path(cache, point, sources, field, options, resources);
}

}  // namespace isofront
