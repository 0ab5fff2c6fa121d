// A way across the surface, known only by the edges and the vertices that it passes.
#pragma once

#include <vector>

#include "core/surface/stars.h"

namespace isofront {

struct Ending {
  enum Kind : uint8_t {
    kVertex,    ///< The last gate.
    kBoundary,  ///< Anywhere on the last gate.
    kPoint      ///< The `point` in the `face`, to which the last gate belongs.
  };

  Kind kind = kVertex;
  Point point{};
  StoreTriangle face{};
};

/// A list of **gates**, each an edge or a vertex. Two in a row belong to one face, and no three do.
class Route {
 public:
  explicit Route(StoreId start) : gates_{{start, start}} {}

  [[nodiscard]] std::span<const Edge> gates() const { return gates_; }
  [[nodiscard]] const Ending& ending() const { return ending_; }

  /// Goes on to a gate that shares a face with the last, and drops those that this makes needless.
  void pass(Edge gate);
  void pass(StoreId vertex) { pass({vertex, vertex}); }
  void pass(std::span<const Edge> gates) {
    for (const Edge& gate : gates) pass(gate);
  }
  /// Takes back the last gate, which is not the first.
  void retreat() { gates_.pop_back(); }
  /// Without this call it ends at its last gate, which must be a vertex.
  void finish(const Ending& ending);

 private:
  std::vector<Edge> gates_;
  Ending ending_;
};

}  // namespace isofront
