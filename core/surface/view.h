// What a point of the surface sees along straight lines, across unfolded faces.
#pragma once

#include "core/surface/beam.h"
#include "core/surface/nearest_point.h"

namespace isofront {

struct Sighting {
  StoreId vertex;
  double distance;
  uint32_t window;  ///< The last that the line passes, for `View::edges_from`.
};

class View {
 public:
  /// What a view allocates per face that it may unfold.
  static constexpr size_t kBytesPerFace = 640;

  /// Unfolds the nearest faces first, up to the `radius` or the number of `faces`. The corners of
  /// the point's face must be merged vertices.
  View(Stars& stars, const SurfacePoint& origin, double radius, size_t faces);

  /// Each vertex once. The corners of the origin's face are always among them.
  [[nodiscard]] std::span<const Sighting> sightings() const { return sightings_; }
  /// The edges that the line to a sighting crosses, from that vertex back to the origin.
  [[nodiscard]] std::vector<Edge> edges_from(const Sighting& sighting) const;

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Opening {
    Beam beam;
    uint32_t parent;
  };

  std::vector<Opening> openings_;
  std::vector<Sighting> sightings_;
};

}  // namespace isofront
