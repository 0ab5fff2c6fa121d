#include "core/path/costed_path.h"

#include <cmath>

#include "core/path/descend.h"

namespace isofront {

CostedPath trace_costed(DistanceField& field, StoreId start, const CostList& costs,
                        Workspace& work) {
  Stars& stars = field.stars();
  CostedPath path;
  double last_cost = 0;
  const auto go_to = [&](const Point& point, double cost) {
    if (!path.points.empty()) {
      if (point == path.points.back()) return;
      path.cost += distance_between(path.points.back(), point) * (last_cost + cost) / 2;
    }
    path.points.push_back(point);
    last_cost = cost;
  };
  const auto cross = [&](const Crossing& crossing) {
    const auto [a, b] = crossing.portal;
    const Point from = stars.point(a);
    go_to(moved(from, between(from, stars.point(b)), crossing.t),
          std::lerp(double{costs.at(stars.file_id(a))}, double{costs.at(stars.file_id(b))},
                    crossing.t));
  };
  const std::vector<Crossing> line = descend_steeply(field, start, work);
  std::ranges::for_each(line, cross);

  // What is left is the straight line from a seed to its source point.
  const StoreId seed = line.back().portal.a;
  TriangleStrip rest(seed);
  field.finish(rest, seed);
  const PulledPath straight = pull(stars, rest);
  for (const Leg& leg : straight.legs) {
    cross({{leg.from, leg.from}, 0});
    std::ranges::for_each(leg.crossings, cross);
  }
  go_to(straight.ending.point, last_cost);
  return path;
}

}  // namespace isofront
