#include "core/api/session.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/api/choose_method.h"
#include "core/api/separate_twins.h"
#include "core/api/settings.h"

namespace isofront {
namespace {

/// With more, finding them would take longer than a pass over the patches' lists of vertices.
constexpr size_t kMostNearbySources = 4096;

SparseDistances collect_nearby(const LocalWavefront& wavefront, Columns& columns, double unit,
                               const SolveOptions& options) {
  struct Reached {
    uint32_t vertex;
    float distance;
    int32_t label;
  };
  std::vector<Reached> reached;
  columns.for_each_reached(wavefront, [&](uint32_t vertex, const Arrival& arrival) {
    const float distance = within_radius(arrival.distance * unit, options.max_distance);
    if (std::isfinite(distance)) {
      reached.push_back({vertex, distance, static_cast<int32_t>(arrival.label)});
    }
  });
  std::ranges::sort(reached, {}, &Reached::vertex);
  SparseDistances result;
  for (const auto& [vertex, distance, label] : reached) {
    result.vertices.push_back(vertex);
    result.values.push_back(distance);
    if (options.labels) result.labels.push_back(label);
  }
  return result;
}

}  // namespace

Session::Session(const io::Path& directory, const Granularity& granularity)
    : directory_(absolute(directory)),
      granularity_(granularity),
      files_(CacheFiles::open(directory)),
      info_{files_.store->info(), describe(files_, *files_.stream)} {}

void Session::begin(const Resources& resources, const io::Path& default_scratch) {
  caller_ = &resources;
  const io::Path& scratch = resources.scratch.empty() ? default_scratch : resources.scratch;
  if (work_ && work_->memory() == resources.memory &&
      work_->resources().threads == resources.threads && work_->scratch().directory == scratch) {
    return;
  }
  end_residence();
  // The workspace outlives this call, and speaks to whoever calls next.
  const auto forward = [this](auto Resources::*callback) {
    return [this, callback](auto argument) {
      if (caller_->*callback) (caller_->*callback)(argument);
    };
  };
  Workspace::require_memory(resources.memory, files_.least_memory({}));
  work_.emplace(
      Resources{resources.memory, resources.threads, scratch, forward(&Resources::on_warning),
                forward(&Resources::on_stage), forward(&Resources::on_progress)},
      scratch, granularity_, files_.list_bytes({}));
}

void Session::release() {
  const std::lock_guard lock(mutex_);
  end_residence();
}

void Session::end_residence() {
  drop_searches();
  work_.reset();
}

void Session::drop_searches() {
  if (!searches_) return;
  all_columns_.reset();
  searches_.reset();
  io::trim_heap();
}

const CacheFiles& Session::files_for_wavefront() {
  if (!without_twins_ && !searches_) {
    if (auto store = separate_twins(*files_.store, work()))
      without_twins_ = CacheFiles{std::move(store)};
  }
  return without_twins_ ? *without_twins_ : files_;
}

Method Session::choose_method(const SolveOptions& options) {
  const Method requested = requested_method(options);
  if (requested == Method::kWavefront ||
      (requested == Method::kAuto && std::isfinite(options.max_distance))) {
    return Method::kWavefront;
  }
  if (!files_.roughness) drop_searches();
  const auto [method, roughness] = isofront::choose_method(files_, options, work());
  files_.roughness = roughness;
  return method;
}

Searches* Session::searches() {
  const MeshStore& store = *files_for_wavefront().store;
  if (!searches_ && Searches::fit(store, work())) searches_.emplace(store, work());
  return searches_ ? &*searches_ : nullptr;
}

Columns& Session::all_columns() {
  if (!all_columns_) all_columns_.emplace(std::span<const uint64_t>(), searches_.value());
  return *all_columns_;
}

Report Session::begin_report(Method method, const SolveOptions& options) {
  Report report{info_.mesh};
  if (method == Method::kWavefront) {
    report_wavefront(options, report);
  } else {
    report_heat(files_.roughness.value(), options, report, work());
  }
  return report;
}

void Session::finish_report(Report& report) {
  report.stages = work().finish_stages();
  const double first = report.stages.empty() ? 0 : report.stages.front().start;
  for (StageReport& stage : report.stages) stage.start -= first;
}

std::optional<SparseDistances> solve_nearby(Session& session, const Sources& sources,
                                            const SolveOptions& options) {
  const MeshStore& store = *session.files().store;
  check_query(sources, options);
  check_sources(sources, store.vertices(), store.metadata());
  if (sources.vertices.empty() || sources.vertices.size() > kMostNearbySources ||
      sources.boundary || !sources.points.empty() || std::isinf(options.max_distance) ||
      requested_method(options) == Method::kHeat) {
    return {};
  }
  Searches* searches = session.searches();
  if (searches == nullptr) return {};

  std::vector<PatchVertex> places;
  searches->index().expect(sources.vertices.size());
  for (const uint64_t v : sources.vertices) places.push_back(searches->index().find(FileId(v)));
  Columns& columns = session.all_columns();
  const WavefrontLimits limits = limits_for(searches->store(), options);
  std::optional<SparseDistances> result;
  searches->for_each(
      1, limits.tolerance, columns.task_bytes(), [&](size_t, LocalWavefront& search) {
        if (!search.search(places, limits.radius, {})) return false;
        result = collect_nearby(search, columns, searches->store().summary().unit, options);
        return true;
      });
  if (!result) return {};

  Report& report = result->report = session.begin_report(Method::kWavefront, options);
  const CacheInfo& own = session.info().cache;
  report.cache = {.format_version = own.format_version,
                  .compression = own.compression,
                  .sources = sources,
                  .bytes = own.bytes,
                  .least_memory = own.least_memory};
  report.unreached = store.vertices() - result->values.size();
  report.largest_distance = std::ranges::max(result->values);
  return result;
}

void check_batch_options(const SolveOptions& options, bool allows_labels) {
  check_options(options);
  if ((options.labels && !allows_labels) || !options.label_file.empty() ||
      options.layout != Layout::kDense) {
    throw UsageError(fmt::format("this query takes no {} and no layout",
                                 allows_labels ? "label file" : "labels"));
  }
}

void warn_of_unconnected(const Report& report, const SolveOptions& options, std::string_view things,
                         const Workspace& work) {
  // The heat's solves have said so themselves.
  if (report.unreached == 0 || std::isfinite(options.max_distance) || report.mesh.components < 2 ||
      report.method == Method::kHeat) {
    return;
  }
  work.warn(fmt::format(
      "{} of the {} are at infinity: the mesh has {} parts; if it has doubled seams, --weld joins "
      "them",
      report.unreached, things, report.mesh.components));
}

void refuse_vertex(const std::string& what, uint64_t vertex, uint64_t vertices) {
  throw OutOfRange(fmt::format(
      "{} is vertex {}, which is out of range: the mesh has {} vertices, numbered from 0{}", what,
      vertex, vertices, vertex == vertices ? "; if the indices are 1-based, subtract 1" : ""));
}

}  // namespace isofront
