// Distance matrices.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/api/choose_method.h"
#include "core/api/whole_solves.h"
#include "core/geometry/group_by.h"
#include "core/queries/matrix_rows.h"
#include "io/fields/write_distances.h"

namespace isofront {
namespace {

/// A search stops at a list of targets that is no longer than this.
constexpr size_t kMostAwaitedTargets = 65536;

/// One call's lists. An empty one stands for all vertices.
class Matrix {
 public:
  Matrix(Session& session, const io::Path& output, const Sources& sources,
         std::span<const uint64_t> targets, const SolveOptions& options)
      : session_(session),
        work_(session.work()),
        vertices_(session.info().mesh.vertices),
        sources_(sources),
        targets_(targets),
        options_(options),
        lists_(work_.budget().take(std::span(sources.vertices).size_bytes() + targets.size_bytes(),
                                   "the sources and the targets")),
        vertex_rows_(sources.empty() ? vertices_ : sources.vertices.size()),
        row_count_(vertex_rows_ + sources.points.size() + (sources.boundary ? 1 : 0)),
        rows_(output, {row_count_, targets.empty() ? vertices_ : targets.size()}, is_symmetric(),
              work_),
        left_(work_.scratch()) {}

  Report write() && {
    const Method method = session_.choose_method(options_);
    Report report = session_.begin_report(method, options_);
    const bool local = method == Method::kWavefront && suits_searches();
    work_.begin_stage("rows", row_count_);
    if (local) search_rows();
    for (uint64_t row = local ? vertex_rows_ : 0; row < row_count_; ++row) left_.push(row);
    solve_whole_rows(method);
    rows_.commit(report);
    report.rows = row_count_;
    report.columns = rows_.columns();
    return report;
  }

 private:
  [[nodiscard]] uint64_t source_of(uint64_t row) const {
    return sources_.empty() ? row : sources_.vertices[row];
  }

  [[nodiscard]] bool is_symmetric() const {
    if (row_count_ != vertex_rows_ ||
        row_count_ != (targets_.empty() ? vertices_ : targets_.size())) {
      return false;
    }
    for (uint64_t i = 0; i < row_count_; ++i) {
      if (source_of(i) != (targets_.empty() ? i : targets_[i])) return false;
    }
    return true;
  }

  [[nodiscard]] bool awaits_targets() const {
    return !targets_.empty() && targets_.size() <= kMostAwaitedTargets;
  }

  [[nodiscard]] size_t row_bytes() const {
    return rows_.is_sparse() ? kRunEntries * sizeof(MatrixRows::Entry)
                             : rows_.columns() * sizeof(float);
  }

  bool suits_searches() {
    const Searches* searches = vertex_rows_ > 0 ? session_.searches() : nullptr;
    return searches != nullptr && row_bytes() <= searches->most_task_bytes() &&
           (std::isfinite(options_.max_distance) || awaits_targets() ||
            searches->store().patches().count() <= searches->most_patches());
  }

  /// In the order of the store, so that one search finds the patches of the last resident.
  void search_rows() {
    Searches& searches = *session_.searches();
    const io::Spill<Listed> sources = in_store_order(sources_.vertices, searches);
    std::optional<Columns> listed;
    Columns& columns =
        targets_.empty() ? session_.all_columns() : listed.emplace(targets_, searches);
    const io::Array<PatchVertex> awaited(work_.budget(), awaits_targets() ? targets_.size() : 0,
                                         "the targets");
    for (size_t i = 0; i < awaited.size(); ++i)
      awaited[i] = searches.index().find(FileId(targets_[i]));

    const WavefrontLimits limits = limits_for(searches.store(), options_);
    const double unit = searches.store().summary().unit;
    std::mutex mutex;
    const auto search_row = [&](size_t i, LocalWavefront& wavefront) {
      Listed source{};
      sources.read(i, {&source, 1});
      if (!wavefront.search({&source.place, 1}, limits.radius, awaited.span())) {
        const std::lock_guard lock(mutex);
        left_.push(source.position);
        return false;
      }
      add_searched(source.position, wavefront, columns, unit);
      work_.advance();
      return true;
    };
    searches.for_each(sources.size(), limits.tolerance, row_bytes() + columns.task_bytes(),
                      search_row);
  }

  void add_searched(uint32_t row, const LocalWavefront& wavefront, Columns& columns, double unit) {
    const auto value_of = [&](const Arrival& arrival) {
      return within_radius(arrival.distance * unit, options_.max_distance);
    };
    if (!rows_.is_sparse()) {
      std::vector<float> values(rows_.columns(), std::numeric_limits<float>::infinity());
      columns.for_each_reached(
          wavefront, [&](uint32_t column, const Arrival& at) { values[column] = value_of(at); });
      return rows_.add(row, 0, values);
    }
    std::vector<MatrixRows::Entry> entries;
    entries.reserve(kRunEntries);
    columns.for_each_reached(wavefront, [&](uint32_t column, const Arrival& at) {
      if (const float value = value_of(at); std::isfinite(value))
        entries.push_back({column, value});
      if (entries.size() < kRunEntries) return;
      rows_.add(row, entries);
      entries.clear();
    });
    rows_.add(row, entries);
  }

  [[nodiscard]] Sources sources_of(uint64_t row) const {
    if (row < vertex_rows_) return {{source_of(row)}};
    if (row - vertex_rows_ == sources_.points.size()) return {.boundary = true};
    return {.points = {sources_.points[row - vertex_rows_]}};
  }

  void solve_whole_rows(Method method) {
    if (left_.size() == 0) return;
    const io::Grant grant =
        work_.budget().take(2 * targets_.size() * sizeof(FileId), "the targets");
    std::vector<uint32_t> order = first_numbers(targets_.size());
    std::ranges::sort(order, {}, [&](uint32_t column) { return targets_[column]; });
    std::vector<FileId> rising(order.size());
    std::ranges::transform(order, rising.begin(), [&](uint32_t c) { return FileId(targets_[c]); });

    const auto solve_row = [&](uint64_t i, WholeSolver& solver) {
      uint64_t row = 0;
      left_.read(i, {&row, 1});
      if (targets_.empty()) {
        uint64_t column = 0;
        solver.solve(sources_of(row), options_.max_distance, [&](auto run, auto /*labels*/) {
          rows_.add(row, column, run);
          column += run.size();
        });
      } else {
        std::vector<float> found(order.size());
        solver.solve(sources_of(row), options_.max_distance, rising, found);
        std::vector<float> values(order.size());
        for (size_t k = 0; k < order.size(); ++k) values[order[k]] = found[k];
        rows_.add(row, 0, values);
      }
      work_.advance();
    };
    for_each_whole_solve(session_, left_.size(), method, options_,
                         2 * targets_.size() * sizeof(float), solve_row);
  }

  static constexpr size_t kRunEntries = 4096;

  Session& session_;
  Workspace& work_;
  uint64_t vertices_;
  const Sources& sources_;
  std::span<const uint64_t> targets_;
  const SolveOptions& options_;
  io::Grant lists_;
  uint64_t vertex_rows_;  // Those of the points and of the boundary follow.
  uint64_t row_count_;
  MatrixRows rows_;
  io::Spill<uint64_t> left_;  // The rows that the searches have not done.
};

}  // namespace

Report write_matrix(Session& session, const io::Path& output, const Sources& sources,
                    std::span<const uint64_t> targets, const SolveOptions& options,
                    const Resources& resources) {
  check_batch_options(options);
  if (io::names_sparse_matrix(output) && std::isinf(options.max_distance)) {
    throw UsageError("a sparse matrix needs --max-distance; give that, or write a dense .npy");
  }
  io::check_writable(output);
  const MeshStore& store = *session.files().store;
  check_sources(sources, store.vertices(), store.metadata());
  if (targets.size() >= INT32_MAX) throw UsageError("there are too many targets");
  for (size_t i = 0; i < targets.size(); ++i) {
    if (targets[i] >= store.vertices()) {
      refuse_vertex(fmt::format("target {}", i), targets[i], store.vertices());
    }
  }
  // The targets are also held sorted, and a row has two values for each.
  require_batch_memory(session, options,
                       std::span(sources.vertices).size_bytes() + 3 * targets.size_bytes(),
                       resources.memory);
  return session.run(resources, io::directory_of(output), [&] {
    Report report = Matrix(session, output, sources, targets, options).write();
    warn_of_unconnected(report, options, "entries", session.work());
    session.finish_report(report);
    return report;
  });
}

}  // namespace isofront
