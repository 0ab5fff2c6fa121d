#include "core/wavefront/point_locator.h"

#include "core/wavefront/shadow.h"

namespace isofront {
namespace {

/// The faces that one point's search may cross: about a second.
constexpr uint64_t kMostLocatingSteps = 10'000'000;
/// Float lengths move a line by less than this share of its length, and turn it by less than this.
constexpr double kLineError = 1e-5;
/// Two sides belong to one face if the angle between them is right to within this many radians.
constexpr double kCornerError = 1e-3;
/// A direction along an edge is turned this far into a face, so that rounding keeps it there.
constexpr double kInward = 5e-7;
/// At a flatter corner, the way round the other side could have the same angle.
constexpr double kFlattestCorner = 2.5;

double wedge_angle(const HalfEdges& patch, HalfEdge base) {
  const Flat angle = apex_angle(patch.frame(base));
  return std::atan2(angle.y, angle.x);
}

/// The angle between a window's ray through `t` and the edge's normal.
double incidence(const Window& window, double t) { return std::atan2(t - window.x, window.y); }

/// The corner to start from: the nearest that is not too flat.
size_t origin_of(const LocatedPoint& point) {
  const auto rank = [&](size_t i) {
    const Point& corner = point.corners[i];
    const double angle = angle_between(between(corner, point.corners[(i + 1) % 3]),
                                       between(corner, point.corners[(i + 2) % 3]));
    return std::pair(angle > kFlattestCorner, distance_between(corner, point.point));
  };
  return std::min<size_t>({0, 1, 2}, [&](size_t i, size_t j) { return rank(i) < rank(j); });
}

}  // namespace

/// Rays from the origin that lie on a side of a face.
struct PointLocator::Sector {
  Place place;
  Window window;
  Direction first;  ///< Of the ray through the window's begin.
  double sense;     ///< 1 if that angle grows along the window, else −1.
  uint32_t depth;   ///< How many more faces it may cross.

  [[nodiscard]] Direction direction_at(double t) const {
    return {first.base,
            first.angle + sense * (incidence(window, t) - incidence(window, window.begin))};
  }
};

PointLocator::PointLocator(PagedHalfEdges& mesh, double unit, Workspace& work)
    : mesh_(mesh), unit_(unit), work_(work) {
  for (size_t p = 0; p < mesh.patches.count(); ++p) ids_.add(mesh.patches[p].owned);
}

/// The same side in the patch that owns one of its face's corners.
PointLocator::Place PointLocator::to_owner(Place place, uint32_t corner) {
  const PieceGraph& graph = mesh_.patches.graph();
  const auto patch = mesh_.pages.read(place.patch);
  const uint32_t vertex = patch.faces[place.side / 4].corners[corner];
  if (patch.owns(vertex)) return place;
  const uint32_t neighbour = patch.neighbour_of(vertex);
  const PieceId owner = graph.interfaces(place.patch)[neighbour].neighbour;
  const auto interfaces = graph.interfaces(owner);
  const auto back = std::ranges::lower_bound(interfaces, place.patch, {}, &Interface::neighbour);
  return {owner, mesh_.pages.read(owner).from_shared(back - interfaces.begin(),
                                                     patch.to_shared(neighbour, place.side))};
}

/// Takes a sector that leaves its face into the next one. No flip crosses a non-manifold edge, so
/// neither do the lines that are looked for.
void PointLocator::pass_edge(Sector sector, bool mirrored, std::vector<Sector>& sectors) {
  const auto [owner, side] = to_owner(sector.place, sector.place.side % 4);
  const auto patch = mesh_.pages.read(owner);
  const HalfEdge mate = patch.mate(side);
  if (mate == side || patch.mate(mate) != side) return;
  if (run_opposite(side, mate) != mirrored) {
    sector.first = sector.direction_at(sector.window.end);
    sector.sense = -sector.sense;
    sector.window = sector.window.mirrored(patch.length(side));
  }
  sector.place = to_owner({owner, mate}, previous_side(mate) % 4);
  sectors.push_back(sector);
}

void PointLocator::cross_face(const Sector& sector, std::span<Landmark> landmarks,
                              std::vector<Sector>& sectors) {
  const PieceId p = sector.place.patch;
  const HalfEdge h = sector.place.side;
  const Window& window = sector.window;
  const auto patch = mesh_.pages.read(p);
  const FaceFrame face = patch.frame(h);
  const double foot = face.foot(window);
  const double distance = face.straight_to_apex(window);
  double radius = 0;
  for (Landmark& landmark : landmarks) {
    radius = std::max(radius, landmark.distance);
    if (landmark.vertex != ids_.first(p) + patch.apex(h)) continue;
    const double t = std::clamp(foot, window.begin, window.end);
    if (std::abs(distance - landmark.distance) <= kLineError * distance &&
        std::abs(incidence(window, foot) - incidence(window, t)) <= kLineError) {
      landmark.sightings.push_back(sector.direction_at(foot));
    }
  }
  const auto go_on = [&](HalfEdge side, const Window& part, double t, double sense, bool mirrored) {
    if (sector.depth == 0 || !part.is_open(patch.length(side)) || part.least() > radius) return;
    pass_edge({{p, side}, part, sector.direction_at(t), sense, sector.depth - 1}, mirrored,
              sectors);
  };
  if (foot > window.begin) {
    go_on(previous_side(h), face.onto_start_side(window, foot), window.begin, sector.sense, true);
  }
  if (foot < window.end) {
    go_on(next_side(h), face.onto_end_side(window, foot), window.end, -sector.sense, false);
  }
}

/// Follows all rays from a vertex, depth first. Returns whether any was cut short by the `depth`.
bool PointLocator::look_round(uint32_t origin, std::span<Landmark> landmarks, uint32_t depth) {
  const PieceId p = ids_.find(origin);
  std::vector<Sector> sectors;
  for (Landmark& landmark : landmarks) landmark.sightings.clear();
  const auto patch = mesh_.pages.read(p);
  const auto see_neighbour = [&](HalfEdge side, double length, Direction direction) {
    const Place end = to_owner({p, side}, side % 4);
    const uint32_t id = ids_.first(end.patch) + mesh_.pages.read(end.patch).start(end.side);
    for (Landmark& landmark : landmarks) {
      if (landmark.vertex == id && length - landmark.distance <= kLineError * length) {
        landmark.sightings.push_back(direction);
      }
    }
  };
  const auto open = [&](HalfEdge base) {
    const FaceFrame face = patch.frame(base);
    see_neighbour(base, face.start_side, {base, 0});
    see_neighbour(next_side(base), face.end_side, {base, wedge_angle(patch, base)});
    if (depth > 0) {
      pass_edge({{p, base}, {0, face.base, face.x, face.y}, {base, 0}, 1, depth - 1}, false,
                sectors);
    }
  };
  const uint32_t vertex = origin - ids_.first(p);
  if (patch.vertices[vertex].shadow == HalfEdges::Vertex::kNonManifold) {
    const Groups wedges = patch.wedges_by_vertex();
    std::ranges::for_each(wedges[vertex], open);
  } else {
    patch.for_each_wedge(vertex, open);
  }

  bool cut_short = depth == 0;
  for (; !sectors.empty() && steps_left_ > 0; --steps_left_) {
    if (steps_left_ % 4096 == 0) work_.advance(0);
    const Sector sector = sectors.back();
    sectors.pop_back();
    cut_short |= sector.depth == 0;
    cross_face(sector, landmarks, sectors);
  }
  return cut_short && steps_left_ > 0;
}

/// The direction that is turned `from_first` from the first of the `ends` towards the second, if
/// those have been seen at the angle `corner` to each other.
std::optional<PointLocator::Direction> PointLocator::between_sides(PieceId patch,
                                                                   std::span<const Landmark> ends,
                                                                   double corner,
                                                                   double from_first) {
  const auto mesh = mesh_.pages.read(patch);
  std::optional<Direction> best;
  double least_error = kCornerError;
  for (const Direction& first : ends[0].sightings) {
    for (const bool forward : {true, false}) {
      Wedge wedge{first.base, forward};
      double entry = forward ? -first.angle : first.angle - wedge_angle(mesh, first.base);
      std::optional<Direction> aim;
      do {
        const double width = wedge_angle(mesh, wedge.base);
        // From the angle since the wedge's entry to that from its start side, and back.
        const auto oriented = [&](double angle) { return wedge.forward ? angle : width - angle; };
        if (from_first >= entry - kLineError) aim = {wedge.base, oriented(from_first - entry)};
        for (const Direction& second : ends[1].sightings) {
          const double error = std::abs(entry + oriented(second.angle) - corner);
          if (second.base != wedge.base || error >= least_error) continue;
          least_error = error;
          best = aim;
        }
        entry += width;
      } while (entry < corner + kCornerError &&
               mesh.mate(mesh.mate(wedge.exit())) == wedge.exit() && mesh.turn(wedge));
    }
  }
  return best;
}

/// Walks straight from the origin.
std::optional<IntrinsicPoint> PointLocator::trace(PieceId patch, Direction direction,
                                                  double length) {
  const auto place_in = [](Place place, const FaceFrame& face, Flat point) {
    IntrinsicPoint found{place.patch, place.side / 4, {}};
    found.distances[place.side % 4] = norm(point);
    found.distances[next_side(place.side) % 4] = norm(point - Flat{face.base, 0});
    found.distances[previous_side(place.side) % 4] = norm(point - Flat{face.x, face.y});
    return found;
  };
  const double width = wedge_angle(mesh_.pages.read(patch), direction.base);
  const double inward = std::min(kInward, width / 2);
  const double angle = std::clamp(direction.angle, inward, width - inward);
  FaceFrame face = mesh_.pages.read(patch).frame(direction.base);
  const double t = ray_to_base(face, {std::cos(angle), std::sin(angle)});

  Sector exit{{patch, direction.base}, {t, t, face.x, face.y}};
  bool mirrored = false;
  const Flat apex{face.x, face.y};
  IntrinsicPoint found = place_in(exit.place, face, apex + unit(Flat{t, 0} - apex) * length);
  for (std::vector<Sector> next; exit.window.radius(exit.window.begin) < length; next.clear()) {
    pass_edge(exit, mirrored, next);
    if (next.empty() || steps_left_-- == 0) {
      const bool near = exit.window.radius(exit.window.begin) > (1 - kLineError) * length;
      return near ? std::optional(found) : std::nullopt;
    }
    const Place place = next[0].place;
    const Window ray = next[0].window;
    face = mesh_.pages.read(place.patch).frame(place.side);
    const Flat source{ray.x, -ray.y};
    found = place_in(place, face, source + unit(Flat{ray.begin, 0} - source) * length);
    const double foot = face.foot(ray);
    mirrored = foot > ray.begin;
    exit.place = {place.patch, mirrored ? previous_side(place.side) : next_side(place.side)};
    exit.window = mirrored ? face.onto_start_side(ray, foot) : face.onto_end_side(ray, foot);
    exit.window.end = exit.window.begin;
  }
  return found;
}

std::optional<IntrinsicPoint> PointLocator::locate(const LocatedPoint& point) {
  const size_t origin = origin_of(point);
  const auto id_of = [&](size_t i) { return static_cast<uint32_t>(point.stored_face[i % 3]); };
  const Point to_point = between(point.corners[origin], point.point);
  std::array<Point, 2> sides{};
  std::array<Landmark, 2> ends;
  for (size_t i = 0; i < 2; ++i) {
    sides[i] = between(point.corners[origin], point.corners[(origin + 1 + i) % 3]);
    ends[i] = {id_of(origin + 1 + i), norm(sides[i]) / unit_};
  }
  const double corner = angle_between(sides[0], sides[1]);
  const double inward = std::min(kInward, corner / 2);
  const double from_first = std::clamp(angle_between(sides[0], to_point), inward, corner - inward);

  const PieceId patch = ids_.find(id_of(origin));
  std::optional<Direction> direction;
  steps_left_ = kMostLocatingSteps;
  for (uint32_t depth = 0;; depth = 2 * depth + 1) {
    const bool deeper = look_round(id_of(origin), ends, depth);
    direction = between_sides(patch, ends, corner, from_first);
    // On a side, as in a face without area, one direction will do.
    for (size_t i = 0; i < 2 && !direction; ++i) {
      if (!ends[i].sightings.empty() && norm(sides[i]) >= norm(to_point) &&
          angle_between(sides[i], to_point) <= kInward) {
        direction = ends[i].sightings.front();
      }
    }
    if (direction || !deeper) break;
  }
  steps_left_ = kMostLocatingSteps;
  return direction ? trace(patch, *direction, norm(to_point) / unit_) : std::nullopt;
}

}  // namespace isofront
