// The triangle inequality along edges: no vertex is farther than a neighbour plus their edge.
#pragma once

#include "core/stream/paged_stream.h"

namespace isofront {

/// Receives distances in the store's unit, from any thread. A vertex may come again, with a lower
/// distance that replaces the first.
using DistanceSink = std::function<void(std::span<const FileId>, std::span<const double>)>;

/// Keeps the integrated distances, and lowers those that break the inequality. Where φ is a poor
/// guide, as among needles, a vertex can be much nearer by a neighbour that φ puts downwind.
class SlopeLimit {
 public:
  SlopeLimit(PagedStream& levels, const DistanceSink& sink);

  /// Whether `distance` exceeds `bound` by more than the rounding of floats.
  static bool exceeds(double distance, double bound) { return distance * (1 - 0x1p-22) > bound; }

  /// Takes a finished block's distances by slot, and hands the own ones to the sink. `exports` are
  /// the block's. Thread-safe for different blocks.
  void add(PieceId b, const Indices& exports, std::span<const double> distances);
  /// Lowers the vertices of the `suspects`, and those of other blocks that follow from them.
  void enforce(const Wakes& suspects);

 private:
  class Lowering;

  PagedStream& levels_;
  const DistanceSink& sink_;
  Field<float> distances_;
  Mailboxes<float> mail_;
};

}  // namespace isofront
