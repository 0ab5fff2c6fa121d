#include "core/path/angular_coordinates.h"

#include <algorithm>
#include <queue>

#include "core/geometry/unfold.h"

namespace isofront {

AngularCoordinates::AngularCoordinates(Stars& stars, StoreId centre, const Heading& from,
                                       std::span<const StoreId> barred)
    : centre_(centre) {
  std::vector<Edge> sides = stars.link(centre);
  std::erase_if(sides, [](Edge side) { return side.is_vertex(); });
  for (size_t i = 0, faces = sides.size(); i < faces; ++i)
    sides.push_back({sides[i].b, sides[i].a});
  std::ranges::sort(sides);
  for (const Edge& side : sides) {
    if (spokes_.empty() || spokes_.back().neighbour != side.a)
      spokes_.push_back({side.a, Box::kFar, 0, kNone});
    ++spokes_.back().faces;
  }
  std::vector<bool> closed(spokes_.size());
  for (const StoreId neighbour : barred) {
    if (const uint32_t s = find(neighbour); s != kNone) closed[s] = true;
  }

  using Waiting = std::pair<double, uint32_t>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue;
  const auto reach = [&](uint32_t s, double angle, uint32_t previous) {
    if (s == kNone || closed[s] || !(angle < spokes_[s].angle)) return;
    spokes_[s].angle = angle;
    spokes_[s].previous = previous;
    queue.emplace(angle, s);
  };
  for (size_t i = 0; i < 2; ++i) reach(find(from.neighbours[i]), from.angles[i], kNone);
  const Point origin = stars.point(centre);
  while (!queue.empty()) {
    const auto [angle, s] = queue.top();
    queue.pop();
    if (closed[s]) continue;
    closed[s] = true;
    const Point spoke = between(origin, stars.point(spokes_[s].neighbour));
    const auto first = std::ranges::lower_bound(sides, spokes_[s].neighbour, {}, &Edge::a);
    for (const Edge& side : std::span(first, spokes_[s].faces)) {
      const uint32_t next = find(side.b);
      if (!closed[next])
        reach(next, angle + angle_between(spoke, between(origin, stars.point(side.b))), s);
    }
  }
}

uint32_t AngularCoordinates::find(StoreId neighbour) const {
  const auto spoke = std::ranges::lower_bound(spokes_, neighbour, {}, &Spoke::neighbour);
  if (spoke == spokes_.end() || spoke->neighbour != neighbour) return kNone;
  return static_cast<uint32_t>(spoke - spokes_.begin());
}

AngularCoordinates::Turn AngularCoordinates::turn_to(const Heading& heading) const {
  Turn turn{Box::kFar, {}};
  uint32_t last = kNone;
  for (size_t i = 0; i < 2; ++i) {
    const uint32_t s = find(heading.neighbours[i]);
    if (s == kNone || !(spokes_[s].angle + heading.angles[i] < turn.angle)) continue;
    turn.angle = spokes_[s].angle + heading.angles[i];
    last = s;
  }
  for (; last != kNone; last = spokes_[last].previous)
    turn.portals.push_back({centre_, spokes_[last].neighbour});
  std::ranges::reverse(turn.portals);
  return turn;
}

}  // namespace isofront
