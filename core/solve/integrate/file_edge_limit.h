// The triangle inequality along the edges of the mesh file. `SlopeLimit` does not see those that
// flipping removed.
#pragma once

#include <mutex>

#include "core/solve/integrate/slope_limit.h"
#include "core/stream/costs.h"
#include "core/surface/surface.h"

namespace isofront {

/// Keeps a solve's distances on disk, and lowers those that break the inequality. There is one
/// greatest field below them that keeps it, so the order of the patches does not change the result.
class FileEdgeLimit {
 public:
  /// Whether the pass is needed and worth its time. It reads the positions, which the heat
  /// otherwise does not, to take off part of an edge: on a large mesh that is lost in distances of
  /// thousands.
  static bool is_for(const MeshStore& store);

  /// `costs` may be null.
  FileEdgeLimit(const MeshStore& store, const Costs* costs, Workspace& work);

  /// A `PatchSink`. Thread-safe.
  void add(PieceId patch, std::span<const float> distances);
  /// Gives the sink each vertex that falls. Call it once the solver has let go of the store.
  void enforce(const DistanceSink& sink);

 private:
  enum State : uint8_t { kAbsent, kDue, kSettled };

  void visit(Surface& surface, PieceId p, const DistanceSink& sink);
  /// The caller holds the lock.
  [[nodiscard]] std::vector<float> distances_of(PieceId p) const;

  const MeshStore& store_;
  const Costs* costs_;
  Workspace& work_;
  io::Grant grant_;
  Partition patches_;
  std::mutex mutex_;  // Guards both below.
  std::vector<State> states_;
  io::File distances_;  // By store id.
};

}  // namespace isofront
