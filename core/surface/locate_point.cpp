#include "core/surface/locate_point.h"

#include <algorithm>
#include <limits>

#include "core/geometry/group_by.h"
#include "core/surface/map_points.h"
#include "core/surface/view.h"

namespace isofront {
namespace {

/// The seeds reach this many times as far as the face's farthest corner: about two rings.
constexpr double kReach = 2;
/// Among needles that would be many. Two rings of a regular mesh have 18 vertices.
constexpr size_t kMostSeeds = 24;
constexpr size_t kMostFaces = 512;
/// A point is on a vertex if it is this near, as a share of the distance to the next vertex (the
/// precision of the solver's floats), or of its own coordinates (the precision of theirs).
constexpr double kOnVertex = 1e-6;
constexpr double kCoordinateRounding = 4 * std::numeric_limits<double>::epsilon();
/// Shares of the budget.
constexpr double kPatchShare = 0.15;
constexpr double kStarShare = 0.1;

View view_from(Stars& stars, const SurfacePoint& place) {
  double farthest = 0;
  for (const StoreId corner : place.face)
    farthest = std::max(farthest, distance_between(place.point, stars.point(corner)));
  return {stars, place, kReach * farthest, kMostFaces};
}

LocatedPoint locate(Stars& stars, SurfacePoint place, const Point& query) {
  const StoreTriangle stored = place.face;
  for (StoreId& corner : place.face) corner = stars.merged(corner);
  const View view = view_from(stars, place);
  std::vector<Sighting> seen(view.sightings().begin(), view.sightings().end());
  std::ranges::sort(
      seen, {}, [&](const Sighting& s) { return std::pair(s.distance, stars.file_id(s.vertex)); });

  if (seen.size() == 1 ||
      seen[0].distance <= kOnVertex * seen[1].distance + kCoordinateRounding * norm(place.point)) {
    const StoreId v = seen[0].vertex;
    return {stars.point(v),
            distance_between(query, stars.point(v)),
            {{stars.file_id(v), 0}},
            {v, v, v}};
  }
  LocatedPoint located{place.point, distance_between(query, place.point), {}, place.face, stored};
  std::ranges::transform(stored, located.corners.begin(),
                         [&](StoreId v) { return stars.point(v); });
  for (size_t i = 0; i < seen.size(); ++i) {
    if (i < kMostSeeds || std::ranges::count(place.face, seen[i].vertex) > 0)
      located.seeds.push_back({stars.file_id(seen[i].vertex), seen[i].distance});
  }
  return located;
}

}  // namespace

std::vector<LocatedPoint> locate_points(Surface& surface, Stars& stars,
                                        std::span<const Point> given, Workspace& work) {
  const io::Grant copy = work.budget().take(given.size_bytes(), "the source points");
  const std::vector<Point> queries = lift_map_points(surface, stars, given, work);
  const std::vector<SurfacePoint> places = nearest_points(surface, queries, work);
  const io::Grant grant =
      work.budget().take(kMostFaces * View::kBytesPerFace +
                             queries.size() * (sizeof(SurfacePoint) + sizeof(LocatedPoint) +
                                               kMostSeeds * sizeof(PointSeed)),
                         "the source points");
  // In store order, so that each patch is read once.
  std::vector<uint32_t> order = first_numbers(places.size());
  std::ranges::sort(order, {}, [&](uint32_t q) { return places[q].face[0]; });
  std::vector<LocatedPoint> located(places.size());
  for (const uint32_t q : order) {
    work.advance(0);
    located[q] = locate(stars, places[q], queries[q]);
  }
  return located;
}

std::vector<LocatedPoint> locate_points(const MeshStore& store, std::span<const Point> queries,
                                        Workspace& work) {
  if (queries.empty()) return {};
  Surface surface(store, work, kPatchShare);
  Stars stars(surface, work, kStarShare);
  return locate_points(surface, stars, queries, work);
}

std::vector<Edge> edges_from_seed(Stars& stars, const LocatedPoint& point, StoreId seed) {
  const View view = view_from(stars, {point.point, point.face});
  for (const Sighting& sighting : view.sightings()) {
    if (sighting.vertex == seed) return view.edges_from(sighting);
  }
  throw io::Malformed(
      "the cache's patches disagree about the faces round a source point; preprocess the mesh "
      "again");
}

}  // namespace isofront
