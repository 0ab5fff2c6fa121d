#include "core/wavefront/propagation.h"

#include "core/wavefront/shadow.h"

namespace isofront {
namespace {

/// Merges nearby may have moved a window against the vertices beside it. So the two count as equal
/// within this many times the tolerance times the length of the edge.
constexpr double kSlack = 2;
/// Distances that differ by less than this share are equal but for rounding.
constexpr double kRoundingShare = 1e-13;
/// An edge shorter than this share of its distance is a point, which its vertices stand for.
constexpr double kPointShare = 1e-10;
/// A window that misses the apex by less than this share of the base is looked at more closely.
constexpr double kNearMiss = 0.01;

/// A bent vertex waits this many strides for a straight line, in which the neighbours catch up.
constexpr double kPatienceStrides = 2;
/// A batch takes one in so many of the waiting lists. Then few of them lead into each other.
constexpr size_t kBatchDivisor = 12;

float key_of(double distance) { return static_cast<float>(distance > 0 ? distance : 0); }

}  // namespace

Propagation::Propagation(const WavefrontLimits& limits, size_t most_events)
    : limits_(limits),
      most_events_(most_events),
      // Merging closes the gap behind a fainter saddle on one of the next edges.
      faintest_shadow_(static_cast<float>(closable_gap(limits.tolerance) / 4)),
      list_(limits.tolerance) {}

size_t Propagation::most_bytes(const PatchInfo& patch, size_t most_events) {
  // One step can add an event for each face of a vertex. Ordinary patches have two faces a vertex.
  const size_t crowded = patch.faces - std::min<size_t>(patch.faces, 2 * size_t{patch.owned});
  const size_t events = most_events + crowded + 2 * Backlog::kParcelEvents;
  // Twice, for vectors that double.
  return 2 * events * (sizeof(Event) + sizeof(EventHeap::Entry)) +
         (size_t{patch.faces} * 7 + patch.vertices() * 2) * sizeof(uint32_t);
}

inline uint32_t Propagation::add_node(Event::Kind kind, uint32_t place, const Window& window) {
  if (first_free_ == kNoNode) {
    first_free_ = static_cast<uint32_t>(nodes_.size());
    nodes_.push_back({.next = kNoNode});
  }
  const uint32_t node = first_free_;
  first_free_ = nodes_[node].next;
  nodes_[node] = {window, place, kind, kNoNode};
  ++live_;
  return node;
}

inline void Propagation::free_node(uint32_t node) {
  nodes_[node].next = std::exchange(first_free_, node);
  --live_;
}

void Propagation::send(uint32_t halo_vertex, Event::Kind kind, HalfEdge h, const Window& window,
                       double key) {
  const uint32_t neighbour = patch_.neighbour_of(halo_vertex);
  outboxes_[neighbour].push_back({window, kind, patch_.to_shared(neighbour, h), key_of(key)});
  ++outgoing_;
}

/// The `key` is the distance at the side's midpoint. On acute faces that is a topological order, so
/// each side is crossed about once.
inline void Propagation::enter(HalfEdge h, const Window& window, double key) {
  if (const uint32_t first = lists_[h]; first != kNoNode) {
    const uint32_t node = add_node(Event::kEnter, h, window);
    nodes_[node].next = std::exchange(nodes_[first].next, node);
    return;
  }
  if (const uint32_t apex = patch_.apex(h); !patch_.owns(apex)) {
    return send(apex, Event::kEnter, h, window, key);
  }
  lists_[h] = add_node(Event::kEnter, h, window);
  heap_.push({lists_[h], key_of(key)});
}

/// Requires an own end. The window is `mirrored` if it is measured from the end of `h`.
inline void Propagation::leave(HalfEdge h, const Window& window, bool mirrored, double key) {
  const std::array both_ways{window, window.mirrored(patch_.length(h))};
  for (HalfEdge g = patch_.mate(h); g != h; g = patch_.mate(g)) {
    enter(g, both_ways[run_opposite(h, g) != mirrored ? 1 : 0], key);
  }
}

void Propagation::leave_any_side(HalfEdge h, const Window& window) {
  if (!window.is_open(patch_.length(h))) return;
  const uint32_t start = patch_.start(h);
  const double key = window.at(patch_.length(h) / 2);
  if (patch_.owns(start) || patch_.owns(patch_.start(next_side(h)))) {
    return leave(h, window, false, key);
  }
  send(start, Event::kLeave, h, window, key);
}

/// A straight line from the window's source reaches the apex of `h`.
inline void Propagation::reach(HalfEdge h, const Window& window, double distance) {
  const uint32_t apex = patch_.apex(h);
  if (!patch_.owns(apex)) return send(apex, Event::kReach, h, window, distance);
  distance = std::max(distance, 0.0);
  Arrival& known = arrivals_[apex];
  // A straight line is worth a little more length, since it spares the vertex radiating.
  const double margin = known.bent * limits_.tolerance * std::min(patch_.length(h), distance);
  if (!(distance * (1 + kRoundingShare) < known.distance + margin)) return;
  known = {distance, window.error, static_cast<uint32_t>(window.label), 0};
  if (patch_.vertices[apex].shadow > faintest_shadow_) {
    const uint32_t node = add_node(Event::kShadow, h, window);
    nodes_[node].window.offset = distance;
    heap_.push({node, key_of(distance)});
  }
}

/// A path that is not straight reaches the apex of `h`. Where it stays the shortest, a window has
/// been lost to rounding or merging, and the vertex makes up for it.
inline void Propagation::reach_bent(HalfEdge h, double distance, float error, uint32_t label) {
  const uint32_t apex = patch_.apex(h);
  Arrival& known = arrivals_[apex];
  const double margin = limits_.tolerance * std::min(patch_.length(h), distance);
  if (!(distance * (1 + kRoundingShare) + margin * (1 - known.bent) < known.distance)) return;
  if (known.bent == 0) bent_.push_back(apex);
  known = {distance, error, label, 1};
}

/// For a window that misses the apex, and whose nearest end is `t`.
void Propagation::pass_apex(HalfEdge h, const FaceFrame& face, const Window& window, double t) {
  const double bent = face.bent_to_apex(window, t);
  const double detour = bent - face.straight_to_apex(window);
  const bool straight = detour <= kNegligible * limits_.tolerance * std::min(face.base, bent);
  straight ? reach(h, window, bent) : reach_bent(h, bent, window.error, window.label);
}

/// Moves the windows of a list that may hold a shortest path to `list_`.
inline void Propagation::gather(uint32_t node, float key) {
  const HalfEdge h = nodes_[node].place;
  lists_[h] = kNoNode;
  const double length = patch_.length(h);
  const double slack = kSlack * limits_.tolerance * length + kRoundingShare * key;
  const double at_start = arrivals_[patch_.start(h)].distance + slack;
  const double at_end = arrivals_[patch_.start(next_side(h))].distance + slack;
  const bool doubtful = key > limits_.radius || length < kPointShare * key;
  list_.clear();
  while (node != kNoNode) {
    const Window& window = nodes_[node].window;
    const bool needless =
        window.is_dominated(length, at_start, at_end) ||
        (doubtful && (window.least() > limits_.radius || length < kPointShare * window.least()));
    if (!needless) list_.add(window);
    free_node(std::exchange(node, nodes_[node].next));
  }
  if (list_.windows().size() > 1) {
    list_.keep_lower_envelope(length);
    list_.merge(length);
  }
}

inline void Propagation::add_to_batch(HalfEdge h) {
  const auto windows = list_.windows();
  const double base = patch_.length(h);
  if (windows.empty()) return reach_by_sides(h);
  for (const HalfEdge ahead : {patch_.mate(next_side(h)), patch_.mate(previous_side(h))}) {
    __builtin_prefetch(&patch_.faces[ahead / 4]);
    __builtin_prefetch(&lists_[ahead]);
  }
  for (size_t w = 0; w < windows.size(); ++w) {
    if (batch_.size == CrossingBatch::kCapacity) cross_batch();
    const Window& window = windows[w];
    const bool is_last = w + 1 == windows.size();
    const size_t i = batch_.size++;
    crossings_[i] = {window, h, is_last,
                     static_cast<float>(window.begin - (w > 0 ? windows[w - 1].end : 0)),
                     static_cast<float>((is_last ? base : windows[w + 1].begin) - window.end)};
    batch_.base[i] = base;
    batch_.start_side[i] = patch_.length(previous_side(h));
    batch_.end_side[i] = patch_.length(next_side(h));
    batch_.offset[i] = window.offset;
    batch_.given.set(i, window);
  }
}

void Propagation::cross_batch() {
  cross_faces(batch_);
  pass_exits();
  for (size_t i = 0; i < batch_.size; ++i) meet_apex(i);
  batch_.size = 0;
}

inline void Propagation::pass_exits() {
  // Listed without branches, since no processor can predict which sides are lit.
  std::array<uint8_t, 2 * CrossingBatch::kCapacity> lit;  // NOLINT(*-member-init): it is hot.
  size_t count = 0;
  for (size_t exit = 0; exit < 2 * batch_.size; ++exit) {
    lit[count] = static_cast<uint8_t>(exit);
    count += batch_.exits[exit % 2].key[exit / 2] < kIdle ? 1 : 0;
  }
  for (const uint8_t exit : std::span(lit).first(count)) {
    const size_t i = exit / 2;
    const bool start_side = exit % 2 == 0;
    const CrossingBatch::Exits& exits = batch_.exits[exit % 2];
    const Window& from = crossings_[i].window;
    leave(
        side_after(crossings_[i].base, start_side ? 2 : 1),
        {exits.begin[i], exits.end[i], exits.x[i], exits.y[i], from.offset, from.error, from.label},
        start_side, exits.key[i]);
  }
}

inline void Propagation::meet_apex(size_t i) {
  const auto& [window, h, is_last, gap_before, gap_after] = crossings_[i];
  const double foot = batch_.foot[i];
  const double t = std::min(std::max(foot, window.begin), window.end);
  if (t == foot) {
    reach(h, window, batch_.to_apex[i]);
  } else if (std::abs(foot - t) < kNearMiss * batch_.base[i] ||
             (foot < t ? gap_before : gap_after) > faintest_shadow_ * batch_.base[i]) {
    pass_apex(h, batch_.frame(i), window, t);
  }
  if (is_last) reach_by_sides(h);
}

/// No vertex stays farther than the way along an edge, whatever has become of the windows.
inline void Propagation::reach_by_sides(HalfEdge h) {
  const Arrival& start = arrivals_[patch_.start(h)];
  const Arrival& end = arrivals_[patch_.start(next_side(h))];
  const double by_start = start.distance + patch_.length(previous_side(h));
  const double by_end = end.distance + patch_.length(next_side(h));
  const Arrival& nearer = by_start <= by_end ? start : end;
  reach_bent(h, std::min(by_start, by_end), nearer.error, nearer.label);
}

/// Sends a window from the apex of a wedge to a part of its base.
void Propagation::light(Wedge wedge, const FaceFrame& face, double begin, double end) {
  const HalfEdge h = wedge.base;
  const Arrival from = arrivals_[patch_.apex(h)];
  Window window{
      begin, end, face.x, face.y, from.distance, from.error, static_cast<int32_t>(from.label)};
  if (!wedge.forward) window = window.mirrored(face.base);

  leave_any_side(h, window);
  // Seen from an end of the base, the source is an end of the opposite side.
  const auto along_edge = [&](HalfEdge opposite, double x, HalfEdge edge) {
    reach(opposite, {x, x, x, 0, from.distance, from.error, window.label},
          from.distance + patch_.length(edge));
  };
  if (window.begin <= 0) along_edge(next_side(h), patch_.length(next_side(h)), previous_side(h));
  if (window.end >= face.base) along_edge(previous_side(h), 0, next_side(h));
}

/// The window's offset is the distance at which it reached the apex of `h`.
void Propagation::cast_shadow(HalfEdge h, const Window& window) {
  const uint32_t apex = patch_.apex(h);
  if (arrivals_[apex].distance != window.offset || window.offset > limits_.radius) return;
  if (patch_.vertices[apex].shadow >= HalfEdges::Vertex::kAllRound) return radiate(apex);
  for_each_shadow_part(patch_, h, window,
                       [this](Wedge wedge, const FaceFrame& face, double begin, double end) {
                         light(wedge, face, begin, end);
                       });
}

void Propagation::radiate(uint32_t vertex) {
  arrivals_[vertex].bent = 0;
  if (arrivals_[vertex].distance > limits_.radius) return;
  const auto light_all = [this](HalfEdge base) {
    light({base, true}, patch_.frame(base), 0, patch_.length(base));
  };
  if (patch_.vertices[vertex].shadow != HalfEdges::Vertex::kNonManifold) {
    return patch_.for_each_wedge(vertex, light_all);
  }
  if (!wedges_) wedges_ = patch_.wedges_by_vertex();
  std::ranges::for_each((*wedges_)[vertex], light_all);
}

inline void Propagation::take_next() {
  const auto [node, key] = heap_.pop();
  const uint32_t place = nodes_[node].place;
  if (nodes_[node].kind == Event::kEnter) {
    gather(node, key);
    return add_to_batch(place);
  }
  const Node event = nodes_[node];
  free_node(node);
  if (event.kind == Event::kShadow) {
    cast_shadow(place, event.window);
  } else if (arrivals_[place].bent != 0) {
    radiate(place);
  }
}

void Propagation::run(double horizon) {
  const auto is_due = [&] {
    return !heap_.empty() && heap_[0].key <= horizon && held() < most_events_;
  };
  // The first event runs in any case, so that every visit gets on.
  for (bool due = !heap_.empty(); due; due = is_due()) {
    size_t lists = std::min(heap_.size() / kBatchDivisor, CrossingBatch::kCapacity / 2);
    do take_next();
    while (lists-- > 0 && is_due());
    cross_batch();
  }
}

void Propagation::receive(const Event& event, uint32_t place) {
  switch (event.kind) {
    case Event::kEnter:
      return enter(place, event.window, event.key);
    case Event::kLeave:
      return leave_any_side(place, event.window);
    case Event::kReach:
      return reach(place, event.window, patch_.frame(place).straight_to_apex(event.window));
    case Event::kRadiate:
      if (arrivals_[place].bent == 0) return;
      [[fallthrough]];
    case Event::kShadow:
      heap_.push({add_node(event.kind, place, event.window), event.key});
  }
}

void Propagation::post_rest(PieceId id, Backlog& backlog, double patience, Wakes& wakes) {
  std::vector<Event> parcel;
  parcel.reserve(Backlog::kParcelEvents);
  const auto keep = [&](const Event& event) {
    if (event.kind == Event::kRadiate && arrivals_[event.place].bent == 0) return;
    parcel.push_back(event);
    if (parcel.size() < Backlog::kParcelEvents) return;
    backlog.post(id, Backlog::kSelf, parcel, wakes);
    parcel.clear();
  };
  // The next visit may have room for only some parcels, and should get the earliest events.
  if (live_ > most_events_ / 4) heap_.sort();
  for (size_t i = 0; i < heap_.size(); ++i) {
    const auto [first, key] = heap_[i];
    if (nodes_[first].kind == Event::kEnter) lists_[nodes_[first].place] = kNoNode;
    for (uint32_t node = first; node != kNoNode; node = nodes_[node].next) {
      keep({nodes_[node].window, nodes_[node].kind, nodes_[node].place, key});
    }
  }
  for (const uint32_t v : bent_) {
    const double distance = arrivals_[v].distance;
    if (distance <= limits_.radius) keep({{}, Event::kRadiate, v, key_of(distance + patience)});
  }
  backlog.post(id, Backlog::kSelf, parcel, wakes);
  for (uint32_t neighbour = 0; neighbour < outboxes_.size(); ++neighbour) {
    backlog.post(id, neighbour, outboxes_[neighbour], wakes);
  }
}

Wakes Propagation::visit(PieceId id, const HalfEdges& patch, std::span<Arrival> arrivals,
                         Backlog& backlog, double horizon, double stride) {
  patch_ = patch;
  arrivals_ = arrivals;
  if (lists_.size() < 4 * patch.faces.size()) lists_.resize(4 * patch.faces.size(), kNoNode);
  outboxes_.resize(patch.halo_ends.size());

  Wakes wakes;
  // A visit that is only for a neighbour's late events leaves the patch's own front where it is.
  const double left = backlog.take(
      id, horizon - stride / 2, [&](uint32_t neighbour, std::span<const Event> events) {
        for (const Event& event : events) {
          receive(event, neighbour == Backlog::kSelf ? event.place
                                                     : patch_.from_shared(neighbour, event.place));
        }
        return held() < most_events_ / 2;
      });
  wakes.add(id, left);
  run(std::min(horizon, std::max(left, horizon - stride / 2)));
  post_rest(id, backlog, kPatienceStrides * stride, wakes);

  // Nothing of this visit may reach the next, which another thread could have run.
  heap_.clear();
  nodes_.clear();
  first_free_ = kNoNode;
  live_ = outgoing_ = 0;
  bent_.clear();
  outboxes_.clear();
  wedges_.reset();
  return wakes;
}

}  // namespace isofront
