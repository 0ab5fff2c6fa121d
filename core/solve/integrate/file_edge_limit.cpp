#include "core/solve/integrate/file_edge_limit.h"

#include <algorithm>
#include <cmath>
#include <queue>

#include "core/geometry/group_by.h"
#include "core/geometry/vectors.h"

namespace isofront {
namespace {

/// What a visit allocates beside the patch itself.
constexpr size_t kLoweringBytesPerTriangle = 24;
constexpr size_t kLoweringBytesPerVertex = 64;

/// A value for each vertex of `patch`, from `values_of(p)` for the own vertices of any patch p.
template <class ValuesOf>
std::vector<float> gather_from_homes(const SurfacePatch& patch, const Partition& patches,
                                     ValuesOf values_of) {
  std::vector<float> values(patch.store_ids.size());
  for (size_t v = 0; v < values.size();) {
    const uint32_t home = patches.find(static_cast<uint32_t>(patch.store_ids[v]));
    const std::vector<float> of_home = values_of(home);
    for (; v < values.size(); ++v) {
      const uint32_t local = static_cast<uint32_t>(patch.store_ids[v]) - patches.first(home);
      if (local >= patches.size(home)) break;
      values[v] = of_home[local];
    }
  }
  return values;
}

/// Dijkstra's algorithm over a patch's own vertices, from the edges that break the inequality.
class PatchLowering {
 public:
  /// `cost` is by vertex, or empty.
  PatchLowering(const SurfacePatch& patch, double unit, std::span<const float> cost,
                std::span<float> distances)
      : patch_(patch), scale_(1 / unit), cost_(cost), distances_(distances) {
    for (const auto& [a, b, c] : patch.triangles) {
      if (std::max({excess(a, b), excess(b, c), excess(c, a)}) <= 0) continue;
      for (const uint32_t near : {a, b, c}) offer_across({a, b, c}, near);
    }
    if (!queue_.empty()) spread();
  }

  /// The own vertices that have fallen.
  std::vector<uint32_t> lowered;
  /// The vertices of other patches that are now too far.
  std::vector<uint32_t> disturbed;

 private:
  using Entry = std::pair<float, uint32_t>;

  [[nodiscard]] double squared_length(uint32_t a, uint32_t b) const {
    const Point side = between(patch_.points[a], patch_.points[b]);
    const double scale = cost_.empty() ? scale_ : scale_ * (double{cost_[a]} + cost_[b]) / 2;
    return dot(side, side) * scale * scale;
  }

  /// Positive if the edge breaks the inequality.
  [[nodiscard]] double excess(uint32_t a, uint32_t b) const {
    const double rise = distances_[b] - distances_[a];
    return rise * rise - squared_length(a, b);
  }

  void offer_across(const std::array<uint32_t, 3>& triangle, uint32_t near) {
    const auto [a, b, c] = triangle;
    if (a == b || b == c || c == a) return;  // It is no part of the surface.
    for (const uint32_t far : triangle) {
      if (distances_[far] > distances_[near]) offer(near, far);
    }
  }

  void offer(uint32_t near, uint32_t far) {
    const auto length = static_cast<float>(std::sqrt(squared_length(near, far)));
    const float bound = SlopeLimit::bound(distances_[near], length);
    if (distances_[far] <= bound || std::isinf(distances_[far])) return;
    if (far >= patch_.owned) {
      if (near < patch_.owned) disturbed.push_back(far);
      return;
    }
    distances_[far] = bound;
    queue_.emplace(bound, far);
  }

  void spread() {
    const Groups corners =
        group_by(first_numbers(3 * patch_.triangles.size()), distances_.size(),
                 [&](uint32_t corner) { return patch_.triangles[corner / 3][corner % 3]; });
    while (!queue_.empty()) {
      const auto [distance, v] = queue_.top();
      queue_.pop();
      if (distance > distances_[v]) continue;
      lowered.push_back(v);
      for (const uint32_t corner : corners[v]) offer_across(patch_.triangles[corner / 3], v);
    }
  }

  const SurfacePatch& patch_;
  double scale_;
  std::span<const float> cost_;
  std::span<float> distances_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

bool FileEdgeLimit::is_for(const MeshStore& store) {
  constexpr uint64_t kMostLimitedVertices = 2'000'000;
  return store.summary().delaunay != 0 && store.vertices() <= kMostLimitedVertices;
}

FileEdgeLimit::FileEdgeLimit(const MeshStore& store, const Costs* costs, Workspace& work)
    : store_(store),
      costs_(costs),
      work_(work),
      grant_(work.budget().take(store.first_steiner_patch() * 5 * sizeof(PieceId), "patch tables")),
      patches_(store.own_patches()),
      states_(patches_.count(), kAbsent),
      distances_(io::File::scratch(work.scratch().directory)) {}

void FileEdgeLimit::add(PieceId patch, std::span<const float> distances) {
  const std::lock_guard lock(mutex_);
  distances_.write_at(uint64_t{patches_.first(patch)} * sizeof(float), std::as_bytes(distances));
  states_[patch] = kDue;
}

void FileEdgeLimit::enforce(const DistanceSink& sink) {
  const size_t held = work_.budget().total() - work_.budget().available();
  Surface surface(store_, work_);
  size_t own_bytes = 0;
  for (PieceId p = 0; p < patches_.count(); ++p) {
    own_bytes = std::max(own_bytes, surface.most_triangles(p) * kLoweringBytesPerTriangle +
                                        surface.most_vertices(p) * kLoweringBytesPerVertex);
  }
  const size_t task_bytes = surface.task_bytes() + own_bytes;
  if (task_bytes > work_.budget().available()) work_.require_budget(2 * (held + task_bytes));

  for (;;) {
    std::vector<PieceId> due = first_numbers(states_.size());
    std::erase_if(due, [&](PieceId p) { return states_[p] != kDue; });
    if (due.empty()) return;
    work_.parallel_for(due.size(), work_.budget().available(), task_bytes,
                       [&](size_t i) { visit(surface, due[i], sink); });
  }
}

void FileEdgeLimit::visit(Surface& surface, PieceId p, const DistanceSink& sink) {
  const SurfacePatch patch = surface.read(p, Surface::kWholeStars);
  std::vector<float> distances;
  {
    const std::lock_guard lock(mutex_);
    distances =
        gather_from_homes(patch, patches_, [&](PieceId home) { return distances_of(home); });
    states_[p] = kSettled;
  }
  std::vector<float> cost;
  if (costs_ != nullptr)
    cost = gather_from_homes(patch, patches_, [&](PieceId home) { return costs_->of_patch(home); });
  const PatchLowering lowering(patch, store_.summary().unit, cost, distances);
  if (lowering.lowered.empty()) return;

  std::vector<FileId> ids;
  std::vector<double> values;
  for (const uint32_t v : lowering.lowered) {
    ids.push_back(patch.ids[v]);
    values.push_back(distances[v]);
  }
  sink(ids, values);

  const std::lock_guard lock(mutex_);
  distances_.write_at(uint64_t{patches_.first(p)} * sizeof(float),
                      std::as_bytes(std::span(distances).first(patch.owned)));
  for (const uint32_t v : lowering.disturbed)
    states_[patches_.find(static_cast<uint32_t>(patch.store_ids[v]))] = kDue;
}

std::vector<float> FileEdgeLimit::distances_of(PieceId p) const {
  std::vector<float> distances(patches_.size(p), std::numeric_limits<float>::infinity());
  if (states_[p] == kAbsent) return distances;
  distances_.read_at(uint64_t{patches_.first(p)} * sizeof(float),
                     std::as_writable_bytes(std::span(distances)));
  return distances;
}

}  // namespace isofront
