#include "core/path/funnel.h"

#include <algorithm>
#include <deque>

#include "core/geometry/unfold.h"

namespace isofront {
namespace {

/// The sine of an angle that is zero but for the rounding of a long unfolding.
constexpr double kStraight = 1e-11;
/// An end on the boundary moves to the foot of its last bend, which may uncover another bend.
constexpr int kMostSlides = 64;

Point position(Stars& stars, const Crossing& crossing) {
  const Point a = stars.point(crossing.portal.a);
  const Point b = stars.point(crossing.portal.b);
  return crossing.t == 1 ? b : moved(a, between(a, b), crossing.t);
}

/// The faces between two vertices of a strip, laid out flat.
class Funnel {
 public:
  Funnel(Stars& stars, StoreId start, std::span<const Edge> portals, Obstacles* obstacles)
      : stars_(stars), obstacles_(obstacles) {
    corners_.reserve(portals.size() + 3);
    portals_.reserve(portals.size());
    corners_.push_back({start, stars.point(start)});
    for (const Edge& portal : portals) add(portal);
  }

  /// Each of these appends the legs to an end, which lies in the face after the last portal.
  void lead_to(StoreId vertex, std::vector<Leg>& legs) {
    finish(beyond(vertex, stars_.point(vertex)), nullptr, legs);
  }
  void lead_to(const Ending& point, std::vector<Leg>& legs) {
    finish(beyond({}, point.point), &point.face, legs);
  }
  /// The point of the last portal that is nearest to the start.
  [[nodiscard]] Crossing foot() const;
  void lead_to(const Crossing& foot, std::vector<Leg>& legs);

 private:
  enum Side : uint8_t { kLeft, kRight };
  struct Corner {
    StoreId id{};
    Point point{};
    Flat image;
    uint32_t parent = 0;  ///< The bend before it on its shortest path.
    /// The portals that have it as an end. The start has none.
    uint32_t begin = 0;
    uint32_t end = 0;
    Side side = kLeft;
  };

  using Ends = std::array<uint32_t, 2>;

  void add(Edge portal);
  void add_first(Edge portal);
  void admit(Corner corner);
  void find_obstacles(const Corner& end) const;
  [[nodiscard]] size_t tangent(Flat image) const;
  [[nodiscard]] Corner beyond(StoreId id, const Point& point) const;
  void finish(Corner end, const StoreTriangle* face, std::vector<Leg>& legs);
  [[nodiscard]] Leg leg_between(const Corner& from, const Corner& to) const;
  [[nodiscard]] Heading heading(const Corner& from, const Corner& to, const Ends& first) const;
  [[nodiscard]] Flat image_on_last(double t) const {
    const Flat left = corners_[portals_.back()[kLeft]].image;
    return left + (corners_[portals_.back()[kRight]].image - left) * t;
  }

  Stars& stars_;
  Obstacles* obstacles_;
  std::vector<Corner> corners_;
  std::vector<Ends> portals_;
  /// Of the last portal, from left to right. It is carried along, since the difference of two
  /// images says little about a short edge far from the origin.
  Flat direction_{1, 0};
  /// From the last portal's left end back to the apex, and on to its right end.
  std::deque<uint32_t> funnel_{0};
  size_t apex_ = 0;
};

/// Whether the way from `before` to `after` must pass `bend`, which is on its left if `sign` is 1
/// and on its right if it is −1. A vertex that it merely touches counts, so that it gets examined.
bool hinders(Flat before, Flat bend, Flat after, double sign) {
  const Flat in = bend - before;
  const Flat out = after - bend;
  const double turn = cross(in, out);
  const double ahead = dot(in, out);
  return std::abs(turn) <= kStraight * std::abs(ahead) ? ahead > 0 : sign * turn > 0;
}

void Funnel::add_first(Edge portal) {
  const Point a = stars_.point(portal.a);
  const Point b = stars_.point(portal.b);
  const Flat start = unfold(between(a, corners_[0].point), between(a, b), direction_);
  corners_[0].image = {start.x, -start.y};
  corners_.push_back({portal.a, a, {0, 0}, 0, 0, 1});
  corners_.push_back({portal.b, b, {distance_between(a, b), 0}, 0, 0, 1, kRight});
  portals_.push_back({1, 2});
  funnel_ = {1, 0, 2};
  apex_ = 1;
}

void Funnel::add(Edge portal) {
  if (portals_.empty()) return add_first(portal);
  Ends ends = portals_.back();
  const Side kept = portal.has(corners_[ends[kLeft]].id) ? kLeft : kRight;
  const Side side = kept == kLeft ? kRight : kLeft;
  Corner& pivot = corners_[ends[kept]];
  const StoreId id = portal.other(pivot.id);
  const Point point = stars_.point(id);
  const Flat offset =
      unfold(between(pivot.point, point),
             between(corners_[ends[kLeft]].point, corners_[ends[kRight]].point), direction_);
  direction_ = unit(kept == kLeft ? offset : offset * -1);
  const auto index = static_cast<uint32_t>(portals_.size());
  pivot.end = index + 1;
  ends[side] = static_cast<uint32_t>(corners_.size());
  portals_.push_back(ends);
  admit({id, point, pivot.image + offset, 0, index, index + 1, side});
}

/// Adds a new end of the portal to the funnel, and drops the part of it that this hides.
void Funnel::admit(Corner corner) {
  const Side side = corner.side;
  const double sign = side == kLeft ? 1 : -1;
  const auto nth = [&](size_t n) { return funnel_[side == kLeft ? n : funnel_.size() - 1 - n]; };
  const auto image = [&](size_t n) { return corners_[nth(n)].image; };
  size_t chain = side == kLeft ? apex_ : funnel_.size() - 1 - apex_;
  const auto drop = [&] { side == kLeft ? funnel_.pop_front() : funnel_.pop_back(); };
  for (; chain > 0 && !hinders(image(1), image(0), corner.image, sign); --chain) drop();
  while (chain == 0 && funnel_.size() > 1 && hinders(image(0), image(1), corner.image, -sign))
    drop();

  corner.parent = nth(0);
  const auto index = static_cast<uint32_t>(corners_.size());
  side == kLeft ? funnel_.push_front(index) : funnel_.push_back(index);
  apex_ = side == kLeft ? chain + 1 : funnel_.size() - 2 - chain;
  corners_.push_back(corner);
}

/// The last bend on the way to a point beyond the last portal.
size_t Funnel::tangent(Flat image) const {
  const auto at = [&](size_t n) { return corners_[funnel_[n]].image; };
  size_t n = apex_;
  while (n > 0 && hinders(at(n), at(n - 1), image, 1)) --n;
  if (n == apex_) {
    while (n + 1 < funnel_.size() && hinders(at(n), at(n + 1), image, -1)) ++n;
  }
  return funnel_[n];
}

Funnel::Corner Funnel::beyond(StoreId id, const Point& point) const {
  if (portals_.empty()) return {id, point};
  const Corner& left = corners_[portals_.back()[kLeft]];
  const Corner& right = corners_[portals_.back()[kRight]];
  return {id, point,
          left.image +
              unfold(between(left.point, point), between(left.point, right.point), direction_)};
}

Crossing Funnel::foot() const {
  const Corner& left = corners_[portals_.back()[kLeft]];
  const Corner& right = corners_[portals_.back()[kRight]];
  double t = 0.5;
  for (int slide = 0; slide < kMostSlides; ++slide) {
    const Flat bend = corners_[tangent(image_on_last(t))].image;
    const double next = nearest_along(right.image - left.image, bend - left.image);
    if (std::exchange(t, next) == next) break;
  }
  return {{left.id, right.id}, t};
}

void Funnel::lead_to(const Crossing& foot, std::vector<Leg>& legs) {
  finish({{}, position(stars_, foot), image_on_last(foot.t)}, nullptr, legs);
}

Heading Funnel::heading(const Corner& from, const Corner& to, const Ends& first) const {
  Heading heading;
  for (const Side side : {kLeft, kRight}) {
    const Corner& neighbour = corners_[first[side]];
    heading.neighbours[side] = neighbour.id;
    heading.angles[side] = angle_between(to.image - from.image, neighbour.image - from.image);
  }
  return heading;
}

Leg Funnel::leg_between(const Corner& from, const Corner& to) const {
  Leg leg{from.id, {{to.id, to.id}, {}}, {{from.id, from.id}, {}}};
  Point previous = from.point;
  if (from.end < to.begin) {
    leg.leaving = heading(from, to, portals_[from.end]);
    leg.arriving = heading(to, from, portals_[to.begin - 1]);
    leg.crossings.reserve(to.begin - from.end);
  }
  const Flat line = to.image - from.image;
  for (size_t p = from.end; p < to.begin; ++p) {
    const Corner& left = corners_[portals_[p][kLeft]];
    const Corner& right = corners_[portals_[p][kRight]];
    const Point edge = between(left.point, right.point);
    const Flat flat = right.image - left.image;
    // Among faces without area the line can run along a portal. Then it need not move at all.
    const double t =
        std::abs(cross(flat, line)) > kStraight * std::abs(dot(flat, line))
            ? std::clamp(cross(from.image - left.image, line) / cross(flat, line), 0.0, 1.0)
            : nearest_along(edge, between(left.point, previous));
    leg.crossings.push_back({{left.id, right.id}, t});
    const Point point = moved(left.point, edge, t);
    leg.length += distance_between(std::exchange(previous, point), point);
  }
  leg.length += distance_between(previous, to.point);
  return leg;
}

void Funnel::find_obstacles(const Corner& end) const {
  for (const Corner* after = &end; after->parent != 0;) {
    const Side side = corners_[after->parent].side;
    const Corner* first = &corners_[after->parent];
    while (first->parent != 0 && corners_[first->parent].side == side)
      first = &corners_[first->parent];
    const Corner& before = corners_[first->parent];
    const Flat chord = (after->image - before.image) * (side == kLeft ? 1 : -1);
    for (size_t p = before.end; p < after->begin; ++p) {
      const Corner& corner = corners_[portals_[p][side]];
      if (corner.end == p + 1 && cross(chord, corner.image - before.image) < 0)
        (*obstacles_)[side].push_back(corner.id);
    }
    after = first;
  }
}

void Funnel::finish(Corner end, const StoreTriangle* face, std::vector<Leg>& legs) {
  end.parent = tangent(end.image);
  end.begin = static_cast<uint32_t>(portals_.size());
  if (obstacles_ != nullptr) find_obstacles(end);
  const auto first = static_cast<ptrdiff_t>(legs.size());
  for (const Corner* to = &end; to != corners_.data(); to = &corners_[to->parent])
    legs.push_back(leg_between(corners_[to->parent], *to));
  std::reverse(legs.begin() + first, legs.end());

  Leg& last = legs.back();
  if (face == nullptr || !last.crossings.empty()) return;
  // It leaves a corner of the face for a point inside, and so between the other two.
  const Point& from = corners_[end.parent].point;
  const size_t corner = std::ranges::find(*face, last.from) - face->begin();
  for (size_t i = 0; i < 2; ++i) {
    const StoreId neighbour = (*face)[(corner + 1 + i) % 3];
    last.leaving.neighbours[i] = neighbour;
    last.leaving.angles[i] =
        angle_between(between(from, end.point), between(from, stars_.point(neighbour)));
  }
}

}  // namespace

PulledPath pull(Stars& stars, const TriangleStrip& strip, Obstacles* obstacles) {
  PulledPath path{{}, strip.ending()};
  std::span<const Edge> portals = strip.portals();
  for (;;) {
    path.last = portals.front().a;
    portals = portals.subspan(1);
    const size_t edges = std::ranges::find_if(portals, &Edge::is_vertex) - portals.begin();
    if (edges == portals.size()) break;
    Funnel(stars, path.last, portals.first(edges), obstacles).lead_to(portals[edges].a, path.legs);
    portals = portals.subspan(edges);
  }
  if (path.ending.kind == Ending::kVertex) {
    path.ending.point = stars.point(path.last);
    return path;
  }

  Funnel funnel(stars, path.last, portals, obstacles);
  if (path.ending.kind == Ending::kPoint) {
    funnel.lead_to(path.ending, path.legs);
    return path;
  }
  const Crossing foot = funnel.foot();
  if (foot.t > kStraight && foot.t < 1 - kStraight) {
    funnel.lead_to(foot, path.legs);
    if (!path.legs.back().crossings.empty()) {
      path.legs.back().crossings.back() = foot;
      path.ending.point = position(stars, foot);
      return path;
    }
  }
  TriangleStrip to_vertex(strip.portals().front().a);
  to_vertex.pass(strip.portals());
  to_vertex.pass(foot.t < 0.5 ? foot.portal.a : foot.portal.b);
  return pull(stars, to_vertex);
}

double PulledPath::length() const {
  double sum = 0;
  for (const Leg& leg : legs) sum += leg.length;
  return sum;
}

std::vector<Point> PulledPath::polyline(Stars& stars) const {
  std::vector<Point> points;
  for (const Leg& leg : legs) {
    points.push_back(stars.point(leg.from));
    for (const Crossing& crossing : leg.crossings) points.push_back(position(stars, crossing));
  }
  points.push_back(ending.point);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

}  // namespace isofront
