// The distances of pairs of vertices.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/api/choose_method.h"
#include "core/api/settings.h"
#include "core/api/whole_solves.h"
#include "io/external/external_sort.h"
#include "io/fields/pair_list.h"
#include "io/fields/write_distances.h"

namespace isofront {
namespace {

/// Shares of the budget: for each of two sorts, and for the pairs of one search.
constexpr double kPairSortShare = 0.05;
constexpr double kPairGroupShare = 0.02;
/// Beyond so many times the root of the area, a search that has not met its targets runs to the
/// end.
constexpr double kWholeRadius = 2;

/// Pairs with the same source share a search.
class Pairs {
 public:
  Pairs(Session& session, const SolveOptions& options, uint64_t count)
      : session_(session),
        work_(session.work()),
        options_(options),
        sorted_(work_.scratch()),
        groups_(work_.scratch()),
        left_(work_.scratch()),
        answers_(work_.scratch(), count, work_.working_set(kPairSortShare)) {}

  /// Hands `write` the distances, in the order of the `pairs`.
  Report solve(const io::Spill<io::VertexPair>& pairs, const std::function<void(float)>& write) && {
    const bool heat = requested_method(options_) == Method::kHeat;
    const Method method = heat ? session_.choose_method(options_) : Method::kWavefront;
    Report report = session_.begin_report(method, options_);
    Searches* searches = heat ? nullptr : session_.searches();
    work_.begin_stage("pairs", pairs.size());
    group(pairs, searches);
    if (searches != nullptr) search_groups(*searches);
    solve_whole_groups(searches != nullptr ? left_ : groups_, method);

    report.rows = pairs.size();
    answers_.drain([&](const Answer& answer) {
      if (std::isinf(answer.distance)) {
        ++report.unreached;
      } else {
        report.largest_distance = std::max<double>(report.largest_distance, answer.distance);
      }
      write(answer.distance);
    });
    warn_of_unconnected(report, options_, "pairs", work_);
    return report;
  }

 private:
  struct Pair {
    PatchVertex from;  ///< The places are known only to searches.
    FileId source;
    FileId target;
    PatchVertex to;
    uint64_t row;

    auto operator<=>(const Pair&) const = default;  // NOLINT(*-use-nullptr): its own "0".
  };
  struct Group {
    uint64_t first;
    uint64_t count;
    double front;  ///< In the mesh's unit: how far a search came before it gave up.
  };
  struct Answer {
    uint64_t row;
    float distance;

    bool operator<(const Answer& other) const { return row < other.row; }
  };
  static constexpr size_t kBytesPerPair = sizeof(Pair) + sizeof(PatchVertex) + sizeof(float);

  /// The column whose vertex changes less often, as in a list of many to one.
  [[nodiscard]] size_t column_of_sources(const io::Spill<io::VertexPair>& pairs) const {
    const uint64_t vertices = session_.info().mesh.vertices;
    std::array<uint64_t, 2> changes{};
    io::VertexPair last{vertices, vertices};
    uint64_t row = 0;
    io::for_each(pairs, [&](const io::VertexPair& pair) {
      for (size_t i = 0; i < 2; ++i) {
        if (pair[i] >= vertices)
          refuse_vertex(fmt::format("an end of pair {}", row), pair[i], vertices);
        changes[i] += pair[i] != last[i] ? 1 : 0;
      }
      last = pair;
      ++row;
    });
    return 2 * changes[1] <= changes[0] ? 1 : 0;
  }

  void group(const io::Spill<io::VertexPair>& pairs, Searches* searches) {
    const size_t column = column_of_sources(pairs);
    if (searches != nullptr) searches->index().expect(2 * pairs.size());
    const auto place = [&](FileId v) {
      return searches != nullptr ? searches->index().find(v) : PatchVertex{};
    };
    io::ExternalSort<Pair> sort(work_.scratch(), pairs.size(), work_.working_set(kPairSortShare));
    uint64_t row = 0;
    io::for_each(pairs, [&](const io::VertexPair& pair) {
      const auto source = static_cast<FileId>(pair[column]);
      const auto target = static_cast<FileId>(pair[1 - column]);
      sort.push({place(source), source, target, place(target), row++});
    });

    const size_t most = std::max<size_t>(1, work_.working_set(kPairGroupShare) / kBytesPerPair);
    Group open{};
    FileId source{};
    sort.drain([&](const Pair& pair) {
      if (open.count == most || (open.count > 0 && pair.source != source)) {
        groups_.push(std::exchange(open, {sorted_.size()}));
      }
      source = pair.source;
      sorted_.push(pair);
      largest_group_ = std::max(largest_group_, ++open.count);
    });
    groups_.push(open);
  }

  [[nodiscard]] std::pair<Group, std::vector<Pair>> read(const io::Spill<Group>& groups,
                                                         size_t index) const {
    Group group{};
    groups.read(index, {&group, 1});
    std::vector<Pair> pairs(group.count);
    sorted_.read(group.first, pairs);
    return {group, std::move(pairs)};
  }

  void answer(std::span<const Pair> pairs, std::span<const float> distances) {
    {
      const std::lock_guard lock(mutex_);
      for (size_t i = 0; i < pairs.size(); ++i) answers_.push({pairs[i].row, distances[i]});
    }
    work_.advance(pairs.size());
  }

  void search_groups(Searches& searches) {
    const WavefrontLimits limits = limits_for(searches.store(), options_);
    const double unit = searches.store().summary().unit;
    const auto search = [&](size_t index, LocalWavefront& wavefront) {
      const auto [group, pairs] = read(groups_, index);
      std::vector<PatchVertex> targets(pairs.size());
      std::ranges::transform(pairs, targets.begin(), &Pair::to);
      if (!wavefront.search({&pairs[0].from, 1}, limits.radius, targets)) {
        const std::lock_guard lock(mutex_);
        left_.push({group.first, group.count, wavefront.front() * unit});
        return false;
      }
      std::vector<float> distances(pairs.size());
      for (size_t i = 0; i < pairs.size(); ++i) {
        distances[i] = within_radius(wavefront.distance(targets[i]) * unit, options_.max_distance);
      }
      answer(pairs, distances);
      return true;
    };
    searches.for_each(groups_.size(), limits.tolerance, largest_group_ * kBytesPerPair, search);
  }

  /// The wavefront doubles its radius until it holds the targets.
  void solve_whole_groups(const io::Spill<Group>& groups, Method method) {
    const MeshInfo& mesh = session_.info().mesh;
    const double whole = kWholeRadius * std::sqrt(mesh.area);
    const double patch =
        std::sqrt(mesh.area / static_cast<double>(session_.files().store->patches().count()));
    const auto solve = [&](uint64_t index, WholeSolver& solver) {
      const auto [group, pairs] = read(groups, index);
      std::vector<FileId> targets(pairs.size());
      std::ranges::transform(pairs, targets.begin(), &Pair::target);
      std::vector<float> distances(pairs.size());
      for (double radius = std::max(2 * group.front, patch);; radius *= 2) {
        const bool last =
            method == Method::kHeat || radius >= std::min(whole, options_.max_distance);
        solver.solve({{static_cast<uint64_t>(pairs[0].source)}},
                     last ? options_.max_distance : radius, targets, distances);
        if (last || std::isfinite(std::ranges::max(distances))) break;
      }
      answer(pairs, distances);
    };
    for_each_whole_solve(session_, groups.size(), method, options_, largest_group_ * kBytesPerPair,
                         solve);
  }

  Session& session_;
  Workspace& work_;
  const SolveOptions& options_;
  io::Spill<Pair> sorted_;  // By source in the order of the store, and then by target.
  io::Spill<Group> groups_;
  uint64_t largest_group_ = 0;
  std::mutex mutex_;       // Guards all below.
  io::Spill<Group> left_;  // Too large for the searches.
  io::ExternalSort<Answer> answers_;
};

}  // namespace

Distances solve_pairs(Session& session, std::span<const io::VertexPair> pairs,
                      const SolveOptions& options, const Resources& resources) {
  check_batch_options(options);
  if (pairs.empty()) throw UsageError("the list of pairs is empty");
  require_batch_memory(session, options, 0, resources.memory);
  return session.run(resources, io::temporary_directory(), [&] {
    io::Spill<io::VertexPair> list(session.work().scratch());
    list.append(pairs);
    Distances result;
    result.values.reserve(pairs.size());
    result.report = Pairs(session, options, pairs.size()).solve(list, [&](float distance) {
      result.values.push_back(distance);
    });
    session.finish_report(result.report);
    return result;
  });
}

Report write_pairs(Session& session, const io::Path& pairs, const io::Path& output,
                   const SolveOptions& options, const Resources& resources) {
  check_batch_options(options);
  io::output_format(output, io::Content::kValues);
  io::check_writable(output);
  require_batch_memory(session, options, 0, resources.memory);
  return session.run(resources, io::directory_of(output), [&] {
    Workspace& work = session.work();
    work.begin_stage("read");
    const io::Spill<io::VertexPair> list = [&] {
      io::ByteSource source(pairs, work.budget(), work.scratch().meter);
      return io::read_pairs(source, work.scratch());
    }();
    const io::Grant buffer = work.budget().take(io::DistanceWriter::kBufferBytes, "the output");
    io::DistanceWriter writer(output, list.size());
    Report report = Pairs(session, options, list.size()).solve(list, [&](float distance) {
      writer.append({&distance, 1});
    });
    writer.commit();
    session.finish_report(report);
    return report;
  });
}

}  // namespace isofront
