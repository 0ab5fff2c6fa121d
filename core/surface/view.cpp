#include "core/surface/view.h"

#include <algorithm>
#include <queue>

namespace isofront {

View::View(Stars& stars, const SurfacePoint& origin, double radius, size_t faces) {
  using Waiting = std::pair<double, uint32_t>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue;
  const auto open = [&](const std::optional<Beam>& beam, uint32_t parent) {
    if (!beam) return;
    queue.emplace(beam->window.least(), openings_.size());
    openings_.push_back({*beam, parent});
  };
  const auto& [point, face] = origin;
  for (size_t i = 0; i < 3; ++i) {
    sightings_.push_back({face[i], distance_between(point, stars.point(face[i])), kNone});
    open(Beam::across(stars, point, 0, {face[(i + 1) % 3], face[(i + 2) % 3]}, face[i]), kNone);
  }

  while (!queue.empty() && queue.top().first <= radius) {
    const auto [gap, index] = queue.top();
    queue.pop();
    const Beam beam = openings_[index].beam;
    for (const StoreId apex : stars.apexes(beam.edge)) {
      if (apex == beam.behind) continue;
      if (faces == 0) {
        // Beyond this, a window that was never passed may hold a shorter line.
        radius = gap;
        queue = {};
        break;
      }
      --faces;
      const Passage passage(stars, beam, apex);
      if (passage.to_apex) sightings_.push_back({apex, *passage.to_apex, index});
      for (const auto& next : passage.beams) open(next, index);
    }
  }

  std::erase_if(sightings_,
                [&](const Sighting& s) { return s.window != kNone && s.distance > radius; });
  std::ranges::stable_sort(sightings_, {},
                           [](const Sighting& s) { return std::pair(s.vertex, s.distance); });
  const auto same = [](const Sighting& s, const Sighting& t) { return s.vertex == t.vertex; };
  sightings_.erase(std::unique(sightings_.begin(), sightings_.end(), same), sightings_.end());
}

std::vector<Edge> View::edges_from(const Sighting& sighting) const {
  std::vector<Edge> edges;
  for (uint32_t w = sighting.window; w != kNone; w = openings_[w].parent)
    edges.push_back(openings_[w].beam.edge);
  return edges;
}

}  // namespace isofront
