#include "core/render/sketch.h"

#include <atomic>
#include <cmath>

namespace isofront {

Sketch::Sketch(const Box& bounds, io::Budget& budget)
    : bounds_(bounds),
      cell_size_(moved({}, between(bounds.low, bounds.high), 1.0 / kSide)),
      least_(budget, size_t{kSide} * kSide * kSide, "a sketch of the mesh") {
  std::ranges::fill(least_, kEmpty);
}

Sketch::Cell Sketch::cell(size_t index) const {
  Cell cell{{}, bounds_.low, least_[index]};
  for (size_t axis = 0; axis < 3; ++axis, index /= kSide) {
    cell.place[axis] = index % kSide;
    cell.centre[axis] += (static_cast<double>(cell.place[axis]) + 0.5) * cell_size_[axis];
  }
  return cell;
}

void Sketch::touch(const Point& place, float distance) {
  const auto along = [&](size_t axis) {
    return std::clamp(static_cast<int>(place[axis]), 0, kSide - 1);
  };
  const std::atomic_ref least(least_[along(0) + kSide * (along(1) + kSide * along(2))]);
  float known = least.load(std::memory_order_relaxed);
  while ((known == kEmpty || distance < known) && !least.compare_exchange_weak(known, distance)) {
  }
}

/// Walks rows parallel to the shortest side, so that a needle costs its length and not its square.
void Sketch::fill(std::array<Point, 3> places, std::array<float, 3> distances) {
  const auto side = [&](size_t a, size_t b) { return distance_between(places[a], places[b]); };
  const auto make_apex = [&](size_t corner) {
    std::swap(places[0], places[corner]);
    std::swap(distances[0], distances[corner]);
  };
  if (side(0, 2) < side(1, 2)) make_apex(1);
  if (side(0, 1) < side(1, 2)) make_apex(2);

  constexpr double kStep = 0.7;  // In cells: no cell of a flat face is skipped.
  const int rows = static_cast<int>(std::max(side(0, 1), side(0, 2)) / kStep) + 1;
  const double base = side(1, 2);
  for (int row = 1; row <= rows; ++row) {
    const double down = static_cast<double>(row) / rows;
    const int steps = static_cast<int>(down * base / kStep) + 1;
    for (int step = 0; step <= steps; ++step) {
      const double t = down * step / steps;
      const double s = down - t;
      const double distance = (1 - down) * distances[0] + s * distances[1] + t * distances[2];
      touch(moved(moved(places[0], between(places[0], places[1]), s), between(places[0], places[2]),
                  t),
            std::isfinite(distance) ? static_cast<float>(distance) : INFINITY);
    }
  }
}

void Sketch::add(const SurfacePatch& patch, std::span<const float> distances) {
  std::vector<Point> places(patch.points.size());
  for (size_t v = 0; v < places.size(); ++v) {
    for (size_t axis = 0; axis < 3; ++axis) {
      if (cell_size_[axis] == 0) continue;
      places[v][axis] = (patch.points[v][axis] - bounds_.low[axis]) / cell_size_[axis];
    }
  }
  std::vector<uint8_t> used(places.size());
  for (const auto& [a, b, c] : patch.triangles) {
    used[a] = used[b] = used[c] = 1;
    const Point u = between(places[a], places[b]);
    const Point v = between(places[a], places[c]);
    if (std::max(dot(u, u), dot(v, v)) > 0.5) {
      fill({places[a], places[b], places[c]}, {distances[a], distances[b], distances[c]});
    }
  }
  for (size_t v = 0; v < places.size(); ++v) {
    if (used[v] != 0) touch(places[v], distances[v]);
  }
}

}  // namespace isofront
