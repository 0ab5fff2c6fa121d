// Window propagation within one patch, for the length of one visit.
//
// All windows on a side cross its face together, as in Qin et al., "Fast and exact discrete
// geodesic computation based on triangle-oriented wavefront propagation" (2016). The patch that
// owns the apex does that, since it alone knows all faces on the two sides ahead.
#pragma once

#include <optional>

#include "core/kernels/window_kernel.h"
#include "core/wavefront/backlog.h"
#include "core/wavefront/event_heap.h"
#include "core/wavefront/half_edges.h"
#include "core/wavefront/window_list.h"

namespace isofront {

/// The shortest way to a vertex that is known so far.
struct Arrival {
  double distance = std::numeric_limits<double>::infinity();
  float error = 0;
  uint32_t label : 31 = 0;
  /// The way is not straight here, or starts here. So no windows pass the vertex at this distance
  /// until it has radiated.
  uint32_t bent : 1 = 0;

  bool operator==(const Arrival&) const = default;
};

struct WavefrontLimits {
  /// No distance is off by more than this share of itself.
  double tolerance;
  /// Nothing farther is needed. In the store's unit.
  double radius;
};

/// A thread's working memory, which serves visit after visit. The order of the events changes how
/// much work is in vain, but not the bound on the error.
class Propagation {
 public:
  /// A visit ends early once it holds `most_events`.
  Propagation(const WavefrontLimits& limits, size_t most_events);

  /// A bound on what it allocates for a patch.
  static size_t most_bytes(const PatchInfo& patch, size_t most_events);

  /// Between visits. Within one search it may only shrink.
  void set_radius(double radius) { limits_.radius = radius; }

  /// Takes the patch's events from the backlog, runs those up to the `horizon`, and posts the rest
  /// and those for other patches. The `stride` is how far a visit usually advances.
  Wakes visit(PieceId id, const HalfEdges& patch, std::span<Arrival> arrivals, Backlog& backlog,
              double horizon, double stride);

 private:
  static constexpr uint32_t kNoNode = UINT32_MAX;

  /// An event in the heap. The windows that enter over one half-edge form a list, whose first node
  /// alone is in the heap.
  struct Node {
    Window window;
    uint32_t place : 29;
    Event::Kind kind : 3;
    uint32_t next;
  };

  /// A window in the batch, with what the kernel does not need.
  struct Crossing {
    Window window;
    HalfEdge base;
    bool is_last;  ///< Of its list.
    /// The widths of the dark intervals before it and after it.
    float gap_before;
    float gap_after;
  };

  [[nodiscard]] size_t held() const { return live_ + outgoing_; }
  uint32_t add_node(Event::Kind kind, uint32_t place, const Window& window);
  void free_node(uint32_t node);
  void receive(const Event& event, uint32_t place);
  void send(uint32_t halo_vertex, Event::Kind kind, HalfEdge h, const Window& window, double key);
  void run(double horizon);
  void take_next();
  void post_rest(PieceId id, Backlog& backlog, double patience, Wakes& wakes);

  void enter(HalfEdge h, const Window& window, double key);
  void leave(HalfEdge h, const Window& window, bool mirrored, double key);
  void leave_any_side(HalfEdge h, const Window& window);
  void gather(uint32_t node, float key);
  void add_to_batch(HalfEdge h);
  void cross_batch();
  void pass_exits();
  void meet_apex(size_t i);
  void pass_apex(HalfEdge h, const FaceFrame& face, const Window& window, double t);
  void reach(HalfEdge h, const Window& window, double distance);
  void reach_by_sides(HalfEdge h);
  void reach_bent(HalfEdge h, double distance, float error, uint32_t label);
  void light(Wedge wedge, const FaceFrame& face, double begin, double end);
  void cast_shadow(HalfEdge h, const Window& window);
  void radiate(uint32_t vertex);

  WavefrontLimits limits_;
  size_t most_events_;
  float faintest_shadow_;
  HalfEdges patch_;
  std::span<Arrival> arrivals_;

  EventHeap heap_;
  std::vector<Node> nodes_;
  uint32_t first_free_ = kNoNode;
  size_t live_ = 0;
  std::vector<uint32_t> lists_;  // By half-edge. Between visits, all are `kNoNode`.
  WindowList list_;
  CrossingBatch batch_;
  std::array<Crossing, CrossingBatch::kCapacity> crossings_{};
  std::vector<uint32_t> bent_;
  std::vector<std::vector<Event>> outboxes_;  // By neighbour.
  size_t outgoing_ = 0;
  std::optional<Groups> wedges_;  // By vertex, once a non-manifold one has radiated.
};

}  // namespace isofront
