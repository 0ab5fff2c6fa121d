// What a point of the surface sees along straight lines, across unfolded faces.
//
// These are the windows of Chen and Han (1990), without those that bend at a vertex.
#pragma once

#include <queue>

#include "core/surface/nearest_point.h"
#include "core/surface/stars.h"
#include "core/surface/unfold.h"

namespace isofront {

struct Sighting {
  StoreId vertex;
  double distance;
  uint32_t window;  ///< The last that the line passes, for `View::edges_to`.
};

class View {
 public:
  /// What a view allocates per face that it may unfold.
  static constexpr size_t kBytesPerFace = 640;

  /// Both unfold the nearest faces first, up to the `radius` or the number of `faces`.
  View(Stars& stars, StoreId vertex, double radius, size_t faces);
  /// The corners of the point's face must be merged vertices.
  View(Stars& stars, const SurfacePoint& point, double radius, size_t faces);

  /// Nearest first, each vertex once. The corners of the faces at the origin are always among them.
  [[nodiscard]] std::span<const Sighting> sightings() const { return sightings_; }
  /// The edges that the line to a sighting crosses, from the origin on.
  [[nodiscard]] std::vector<Edge> edges_to(const Sighting& sighting) const;

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  /// The rays from the origin that reach an edge. Its end `a` is on their left.
  struct Window {
    Edge edge;
    StoreId behind;  ///< The third corner of the face that they come through.
    uint32_t parent;
    std::array<Flat, 2> ends;
    std::array<Flat, 2> rays;  ///< The leftmost and the rightmost, as unit vectors.
  };

  void start(const Point& origin, Edge edge, StoreId behind);
  void open(const Window& window);
  void pass(uint32_t index, StoreId apex);
  void spread(double radius, size_t faces);

  Stars& stars_;
  std::vector<Window> windows_;
  using Waiting = std::pair<double, uint32_t>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue_;
  std::vector<Sighting> sightings_;
};

}  // namespace isofront
