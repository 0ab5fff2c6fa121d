// Angles round a vertex, measured on the surface.
#pragma once

#include <vector>

#include "core/surface/stars.h"

namespace isofront {

/// A direction from a vertex, by its angles to the edges on either side. They may be one edge.
struct Heading {
  std::array<StoreId, 2> neighbours{};
  std::array<double, 2> angles{};
};

/// The least angle from one heading to every edge of a vertex. It is a shortest path in the link,
/// so a boundary, a pinch and any number of sheets need no cases of their own.
class AngularCoordinates {
 public:
  struct Spoke {
    StoreId neighbour;
    double angle;  ///< Infinite if no faces lead round to it.
    uint32_t faces;
    uint32_t previous;
  };

  /// The turn never passes the edges to the `barred` neighbours.
  AngularCoordinates(Stars& stars, StoreId centre, const Heading& from,
                     std::span<const StoreId> barred = {});

  [[nodiscard]] std::span<const Spoke> spokes() const { return spokes_; }

  struct Turn {
    double angle;
    std::vector<Edge> portals;  ///< The edges that it sweeps over, in order.
  };
  [[nodiscard]] Turn turn_to(const Heading& heading) const;
  /// Its last portal is the edge to that neighbour.
  [[nodiscard]] Turn turn_to(StoreId neighbour) const {
    return turn_to({{neighbour, neighbour}, {}});
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  [[nodiscard]] uint32_t find(StoreId neighbour) const;

  StoreId centre_;
  std::vector<Spoke> spokes_;  // By neighbour.
};

}  // namespace isofront
