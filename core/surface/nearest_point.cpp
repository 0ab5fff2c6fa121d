#include "core/surface/nearest_point.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "core/geometry/unfold.h"

namespace isofront {
namespace {

/// A patch's triangles follow a space-filling curve, so runs of them have small boxes.
constexpr size_t kRunTriangles = 64;
/// Squares of distances must not overflow.
constexpr double kMostCoordinate = 1e100;

struct Candidate {
  double squared_distance = Box::kFar;
  Triangle ids{};  ///< Sorted.
  SurfacePoint place{};

  bool operator<(const Candidate& other) const {
    return std::tie(squared_distance, ids) < std::tie(other.squared_distance, other.ids);
  }
};

double squared_distance(const Point& a, const Point& b) {
  return dot(between(a, b), between(a, b));
}

/// Every candidate is a convex combination of the corners, so it lies on the face even if that has
/// no area.
Point nearest_in_triangle(const std::array<Point, 3>& corners, const Point& query) {
  Point best = corners[0];
  const auto offer = [&](const Point& point) {
    if (squared_distance(point, query) < squared_distance(best, query)) best = point;
  };
  for (size_t i = 0; i < 3; ++i) {
    const Point side = between(corners[i], corners[(i + 1) % 3]);
    offer(corners[i]);
    offer(moved(corners[i], side, nearest_along(side, between(corners[i], query))));
  }
  const Point u = between(corners[0], corners[1]);
  const Point v = between(corners[0], corners[2]);
  const Point w = between(corners[0], query);
  const Point normal = cross(u, v);
  if (const double square = dot(normal, normal); square > 0) {
    const double s = dot(cross(w, v), normal) / square;
    const double t = dot(cross(u, w), normal) / square;
    if (s > 0 && t > 0 && s + t < 1) offer(moved(moved(corners[0], u, s), v, t));
  }
  return best;
}

class PatchSearch {
 public:
  explicit PatchSearch(SurfacePatch patch)
      : patch_(std::move(patch)), runs_(io::divide_up(patch_.triangles.size(), kRunTriangles)) {
    for (size_t t = 0; t < patch_.triangles.size(); ++t) {
      for (const uint32_t v : patch_.triangles[t]) runs_[t / kRunTriangles].add(patch_.points[v]);
    }
  }

  [[nodiscard]] Candidate improve(Candidate best, const Point& query) const {
    if (runs_.empty()) return best;
    const auto gap = [&](const Box& box) { return box.squared_distance(query); };
    const size_t likeliest = std::ranges::min_element(runs_, {}, gap) - runs_.begin();
    for (size_t i = 0; i < runs_.size(); ++i) {
      const size_t run = (likeliest + i) % runs_.size();
      if (gap(runs_[run]) > best.squared_distance) continue;
      const size_t end = std::min((run + 1) * kRunTriangles, patch_.triangles.size());
      for (size_t t = run * kRunTriangles; t < end; ++t) offer(patch_.triangles[t], query, best);
    }
    return best;
  }

 private:
  void offer(std::array<uint32_t, 3> triangle, const Point& query, Candidate& best) const {
    Box box;
    for (const uint32_t v : triangle) box.add(patch_.points[v]);
    if (box.squared_distance(query) > best.squared_distance) return;
    std::ranges::sort(triangle, {}, [&](uint32_t v) { return patch_.ids[v]; });
    const auto [a, b, c] = triangle;
    if (a == b || b == c) return;
    Point point =
        nearest_in_triangle({patch_.points[a], patch_.points[b], patch_.points[c]}, query);
    // Rounding must not make a face nearer than its box, or pruning would decide ties.
    for (size_t axis = 0; axis < 3; ++axis)
      point[axis] = std::clamp(point[axis], box.low[axis], box.high[axis]);
    best =
        std::min(best, {squared_distance(point, query),
                        {patch_.ids[a], patch_.ids[b], patch_.ids[c]},
                        {point, {patch_.store_ids[a], patch_.store_ids[b], patch_.store_ids[c]}}});
  }

  SurfacePatch patch_;
  std::vector<Box> runs_;
};

/// Improves `best[q]` by each patch p for which `wanted(p, q, the squared distance so far)` holds.
template <class Wanted>
void search(Surface& surface, std::span<const Point> queries, std::vector<Candidate>& best,
            Wanted wanted, Workspace& work) {
  const std::vector<Candidate> before = best;
  using Found = std::pair<size_t, Candidate>;
  const size_t task_bytes = surface.task_bytes() + 2 * queries.size() * sizeof(Found);
  work.parallel_in_order(surface.patches().count(), work.budget().available(), task_bytes,
                         [&](size_t p) {
                           std::optional<PatchSearch> patch;
                           std::vector<Found> found;
                           for (size_t q = 0; q < queries.size(); ++q) {
                             if (!wanted(p, q, before[q].squared_distance)) continue;
                             if (!patch) patch.emplace(surface.read(p));
                             found.emplace_back(q, patch->improve(before[q], queries[q]));
                           }
                           return [&best, found = std::move(found)] {
                             for (const auto& [q, candidate] : found)
                               best[q] = std::min(best[q], candidate);
                           };
                         });
}

}  // namespace

std::vector<SurfacePoint> nearest_points(Surface& surface, std::span<const Point> queries,
                                         Workspace& work) {
  if (queries.empty()) return {};
  for (const Point& query : queries) {
    if (std::ranges::all_of(query, [](double x) { return std::abs(x) <= kMostCoordinate; }))
      continue;
    throw UsageError(
        fmt::format("the source point ({}, {}, {}) is nowhere; give coordinates within ±{:g}",
                    query[0], query[1], query[2], kMostCoordinate));
  }
  const io::Grant grant =
      work.budget().take(queries.size() * 3 * sizeof(Candidate), "the source points");
  const std::span<const Box> boxes = surface.boxes();

  // The patch with the nearest box gives a bound, which rules out nearly all the others.
  std::vector<size_t> likeliest(queries.size());
  work.parallel_for(queries.size(), work.threads(), 0, [&](size_t q) {
    const auto gap = [&](const Box& box) { return box.squared_distance(queries[q]); };
    likeliest[q] = std::ranges::min_element(boxes, {}, gap) - boxes.begin();
  });
  std::vector<Candidate> best(queries.size());
  search(
      surface, queries, best,
      [&](size_t p, size_t q, double /*bound*/) { return p == likeliest[q]; }, work);
  search(
      surface, queries, best,
      [&](size_t p, size_t q, double bound) {
        return p != likeliest[q] && boxes[p].squared_distance(queries[q]) <= bound;
      },
      work);

  if (std::isinf(best.front().squared_distance)) {
    throw Error(
        "every triangle of the mesh repeats a vertex, so there is no surface for a source point; "
        "name a vertex with --source");
  }
  std::vector<SurfacePoint> places(queries.size());
  std::ranges::transform(best, places.begin(), &Candidate::place);
  return places;
}

}  // namespace isofront
