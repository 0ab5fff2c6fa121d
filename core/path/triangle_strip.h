// A triangle strip: a path across the surface, given by the edges and the vertices that it passes.
#pragma once

#include <vector>

#include "core/surface/stars.h"

namespace isofront {

struct Ending {
  enum Kind : uint8_t {
    kVertex,    ///< The last portal.
    kBoundary,  ///< Anywhere on the last portal.
    kPoint      ///< The `point` in the `face`, to which the last portal belongs.
  };

  Kind kind = kVertex;
  Point point{};
  StoreTriangle face{};
};

/// A list of **portals**, each an edge or a vertex. Two in a row belong to one face, and no three
/// do.
class TriangleStrip {
 public:
  explicit TriangleStrip(StoreId start) : portals_{{start, start}} {}

  [[nodiscard]] std::span<const Edge> portals() const { return portals_; }
  [[nodiscard]] const Ending& ending() const { return ending_; }

  /// Goes on to a portal that shares a face with the last, and drops those that this makes
  /// needless.
  void pass(Edge portal);
  void pass(StoreId vertex) { pass({vertex, vertex}); }
  void pass(std::span<const Edge> portals) {
    for (const Edge& portal : portals) pass(portal);
  }
  /// Takes back the last portal, which is not the first.
  void retreat() { portals_.pop_back(); }
  /// Without this call it ends at its last portal, which must be a vertex.
  void finish(const Ending& ending);

 private:
  std::vector<Edge> portals_;
  Ending ending_;
};

}  // namespace isofront
