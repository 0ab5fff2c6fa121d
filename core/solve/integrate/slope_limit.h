// The triangle inequality along edges: no vertex is farther than a neighbour plus their edge.
#pragma once

#include <atomic>

#include "core/stream/paged_stream.h"

namespace isofront {

/// Receives distances in the store's unit, from any thread. A vertex may come again, with a lower
/// distance that replaces the first.
using DistanceSink = std::function<void(std::span<const FileId>, std::span<const double>)>;

/// Receives the final distances of a patch's own vertices, in the store's order and from any
/// thread. Those that the solve left out are infinite.
using PatchSink = std::function<void(PieceId patch, std::span<const float>)>;

/// Keeps the integrated distances, and lowers those that break the inequality. Where φ is a poor
/// guide, as among needles, a vertex can be much nearer by a neighbour that φ puts downwind.
class SlopeLimit {
 public:
  SlopeLimit(PagedStream& levels, const DistanceSink& sink);

  /// Whether `distance` exceeds `bound` by more than the rounding of floats.
  static bool exceeds(double distance, double bound) { return distance * (1 - 0x1p-22) > bound; }
  /// The farthest that an edge's other end may be. Rounded up, or else a long chain of edges would
  /// drift down.
  static float bound(float distance, float length) { return (distance + length) * (1 + 0x1p-23F); }

  /// Notes that the vertex in a `slot` of block `b` breaks the inequality. Thread-safe.
  void suspect(PieceId b, uint32_t slot);
  /// Takes a finished block's own distances, and hands them to the sink. `exports` are the block's.
  /// Thread-safe for different blocks.
  void add(PieceId b, const Indices& exports, std::span<const double> distances);
  /// Lowers the suspects, and the vertices that follow from them.
  void enforce();
  /// After that, for each patch of the file's vertices that has a block.
  void hand_over(const PatchSink& sink);

 private:
  class Lowering;

  PagedStream& levels_;
  const DistanceSink& sink_;
  io::Grant grant_;
  std::vector<std::atomic<bool>> suspects_;  // By block.
  std::vector<float> keys_;                  // By block: about its least distance.
  Field<float> distances_;
  Mailboxes<float> mail_;
};

}  // namespace isofront
