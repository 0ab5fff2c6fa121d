#include "core/api/shortest_path.h"

#include <fmt/format.h>

#include "core/api/pipeline.h"
#include "core/api/settings.h"
#include "core/path/descend.h"
#include "core/path/search.h"
#include "core/path/straighten.h"
#include "core/wavefront/wavefront.h"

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

void check_target(uint64_t vertex, uint64_t vertices) {
  if (vertex < vertices) return;
  throw OutOfRange(fmt::format(
      "the path's vertex {} is out of range: the mesh has {} vertices, numbered from 0 to {}",
      vertex, vertices, vertices - 1));
}

FieldFile solve_field(const CacheFiles& cache, const Sources& sources, SolveOptions options,
                      Report& report, Workspace& work) {
  options.labels = false;
  options.label_file.clear();
  io::require_disk(work.scratch().directory, cache.store->vertices() * sizeof(float), "the field");
  FieldFile field(work.scratch());
  report = solve_cache(
      cache, sources, options, work,
      [&](std::span<const float> distances, auto /*labels*/) { field.append(distances); });
  return field;
}

[[noreturn]] void refuse_unreached(uint64_t vertex, bool unused, bool may_be_cropped) {
  throw Error(fmt::format(
      "there is no path from vertex {}: {}", vertex,
      unused ? "no face uses it; choose another"
      : may_be_cropped
          ? "it is at infinity, beyond --max-distance or on a part that has no source; "
            "solve farther, or choose another"
          : "no source is connected to it; if the mesh has doubled seams, --weld joins them"));
}

void trace(DistanceField& field, StoreId start, GeodesicPath& result, Workspace& work) {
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
    search(field.value(start) * (1 + kEnoughShare * tolerance), tolerance,
           kSearchSteps + kCorridorStepsPerFace * faces);
  }
  if (solved.method != Method::kWavefront && faces <= kLongestSearched) {
    search({}, kUnboundedError, kSearchSteps);
  }
  result.points = path.polyline(field.stars());
  for (size_t i = 1; i < result.points.size(); ++i)
    result.length += distance_between(result.points[i - 1], result.points[i]);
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

}  // namespace

GeodesicPath find_path(const CacheFiles& cache, uint64_t vertex, const Sources& sources,
                       const io::Path& field_path, const SolveOptions& options, Workspace& work) {
  const MeshStore& store = *cache.store;
  check_target(vertex, store.vertices());
  check_sources(sources, store.vertices(), store.metadata());
  const Provenance provenance = field_path.empty() ? Provenance::kSolved
                                : sources.empty()  ? Provenance::kGuessed
                                                   : Provenance::kClaimed;
  GeodesicPath path;
  if (!field_path.empty()) path.report = {store.info(), describe(cache, *cache.stream)};
  const FieldFile file = field_path.empty()
                             ? solve_field(cache, sources, options, path.report, work)
                             : FieldFile::open(field_path, store, work);

  work.begin_stage("locate");
  const io::Grant tables = work.budget().take(cache.table_bytes(), "tables");
  Surface surface(store, work, kPatchShare);
  const StoreId stored = surface.find(static_cast<FileId>(vertex));
  Stars stars(surface, work, kStarShare);
  DistanceField field(surface, stars, file, sources.empty() ? cache.stream->sources() : sources,
                      provenance, work);
  const StoreId start = stars.merged(stored);
  const double value = field.value(start);
  if (std::isinf(value)) {
    refuse_unreached(vertex, stars.link(start).empty(),
                     provenance != Provenance::kSolved || std::isfinite(options.max_distance));
  }

  work.begin_stage("descend", kDescentUnits);
  trace(field, start, path, work);
  compare_with_field(path.length, value, file, provenance, work);
  return path;
}

GeodesicPath shortest_path(const io::Path& cache, uint64_t vertex, const Sources& sources,
                           const io::Path& field, const SolveOptions& options,
                           const Resources& resources) {
  check_query(sources, options);
  const CacheFiles opened = CacheFiles::open(cache);
  const size_t least = field.empty() ? opened.least_budget(sources)
                                     : opened.least_budget({}) + Seeds::least_budget(sources);
  Workspace::require_memory(resources.memory,
                            Workspace::memory_for(least, opened.list_bytes(sources)));
  Workspace work(resources, ".", {}, opened.list_bytes(sources));
  GeodesicPath path = find_path(opened, vertex, sources, field, options, work);
  path.report.stages = work.finish_stages();
  return path;
}

}  // namespace isofront
