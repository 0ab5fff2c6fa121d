// The work that waits for a patch's next visit: in memory while there is room, else in scratch.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

#include "core/geometry/window.h"
#include "core/runtime/scheduler.h"

namespace isofront {

/// A step of the propagation that has yet to be taken.
struct Event {
  enum Kind : uint32_t {
    kEnter,   ///< The window enters the face over the half-edge.
    kLeave,   ///< It leaves the face over the half-edge, for the other faces on that edge.
    kReach,   ///< Its source sees the apex of the half-edge.
    kShadow,  ///< It has reached that apex, which lights what the window leaves dark.
    kRadiate  ///< The vertex sends windows all round, unless a straight line has reached it.
  };

  Window window;
  Kind kind;
  /// A half-edge; for `kRadiate` a vertex. Between patches, see `HalfEdges::to_shared`.
  uint32_t place;
  float key;
};

/// Where events wait does not change the order in which they come back.
class Backlog {
 public:
  /// In place of a neighbour: the patch itself.
  static constexpr uint32_t kSelf = UINT32_MAX;
  /// Events travel in parcels of at most so many.
  static constexpr size_t kParcelEvents = 1024;

  /// Keeps up to `memory` bytes of events resident.
  Backlog(Scheduler& scheduler, size_t memory);
  /// Likewise, with a `grant` for that and the `table_bytes`.
  Backlog(const PieceGraph& graph, const io::Scratch& scratch, size_t memory, io::Grant grant);

  static size_t table_bytes(const PieceGraph& graph);

  /// Leaves events for a patch's `neighbour`, which is given by its place among the interfaces.
  /// Both functions are safe while no neighbour of the `patch` calls any.
  void post(PieceId patch, uint32_t neighbour, std::span<const Event> events, Wakes& wakes);

  /// Calls `receive(neighbour, events)` on a patch's parcels, least keys first, while it returns
  /// true. After the first, it passes over those of the patch itself whose keys exceed `own_limit`.
  /// Returns the least key that is left.
  double take(PieceId patch, double own_limit,
              const std::function<bool(uint32_t, std::span<const Event>)>& receive);

 private:
  struct Parcel {
    std::vector<Event> events;  ///< Empty if they are in scratch.
    uint64_t offset;
    uint32_t count;
    float key;
  };
  using Queue = std::vector<Parcel>;

  Queue& queue(PieceId sender, PieceId receiver);
  uint64_t spill(std::span<const Event> events);
  std::vector<Event> unpack(Parcel& parcel);

  const PieceGraph& graph_;
  const io::Scratch& scratch_;
  size_t memory_;
  io::Grant grant_;
  std::vector<Queue> queues_;  // By interface, from the sender's side; then by patch.
  std::atomic<size_t> resident_{0};
  std::mutex mutex_;  // Guards all below.
  io::File file_;
  uint64_t end_ = 0;
  std::map<size_t, std::vector<uint64_t>> vacant_;  // Places in the file, by their size.
};

}  // namespace isofront
