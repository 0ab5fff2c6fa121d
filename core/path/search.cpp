#include "core/path/search.h"

#include <algorithm>
#include <numbers>
#include <queue>

#include "core/surface/beam.h"

namespace isofront {
namespace {

/// Near a source a field is at its worst, so a short path is searched without trusting it.
constexpr size_t kLeastSteps = 4000;
/// The estimate counts for this much more than the way gone. That keeps the search narrow on a long
/// path, and costs at most this share of the length.
constexpr double kGreed = 2e-4;
constexpr size_t kBudgetDivisor = 3;
/// In radians. What lies in a thinner shadow is reached along edges, from the vertices beside it.
constexpr double kThinShadow = 1e-3;
/// Lengths that differ by less are equal but for rounding.
constexpr double kTie = 1 + 1e-10;

class Search {
 public:
  Search(DistanceField& field, const SearchLimits& limits, Workspace& work)
      : field_(field),
        limits_(limits),
        stars_(field.stars()),
        work_(work),
        grant_(work.budget().take(
            std::min(work.budget().total() / kBudgetDivisor, work.budget().available() / 2),
            "a search")),
        best_(limits.length / kTie) {}

  std::optional<TriangleStrip> run(StoreId start) {
    reach(start, 0, kNone);
    while (!queue_.empty() && !exhausted() && (steps_ < kLeastSteps || is_promising())) {
      const uint32_t slot = queue_.top().second;
      queue_.pop();
      vacant_.push_back(slot);
      const Front front = fronts_[slot];
      front.beam.edge.is_vertex() ? leave_vertex(front) : cross_edge(front);
      work_.advance(0);
    }
    if (arrival_ == kNone) return {};

    std::vector<Edge> portals;
    for (uint32_t t = arrival_; t != kNone; t = trail_[t].parent)
      portals.push_back(trail_[t].portal);
    std::ranges::reverse(portals);
    TriangleStrip strip(start);
    strip.pass(portals);
    portals.back().is_vertex() ? field_.finish(strip, portals.back().a)
                               : strip.finish({Ending::kBoundary});
    return strip;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Footprint {
    Edge portal;
    uint32_t parent;
  };
  /// A beam; or a vertex at which paths may bend, with its distance as the window's offset.
  struct Front {
    Beam beam;
    uint32_t footprint;
  };
  struct Known {
    double value;                 ///< Of the field.
    double distance = Box::kFar;  ///< From the start.
  };

  [[nodiscard]] bool exhausted() const {
    constexpr size_t kBytesPerKnown = 64;
    const size_t listed =
        trail_.size() * sizeof(Footprint) + fronts_.size() * (sizeof(Front) + sizeof(Waiting));
    // Three times, for a vector that doubles.
    return steps_ >= limits_.steps || 3 * listed + known_.size() * kBytesPerKnown >= grant_.bytes();
  }

  [[nodiscard]] bool is_promising() const {
    return limits_.enough ? best_ > *limits_.enough
                          : queue_.top().first < best_ * (1 + limits_.field_error);
  }

  /// Whether a way of this length so far, with at least `rest` to go by the field, is too long.
  [[nodiscard]] bool is_hopeless(double length, double rest) const {
    // A field that is cut off at a radius says nothing beyond it.
    const bool trusted = limits_.enough && std::isfinite(rest);
    return length + (trusted ? rest * (1 - limits_.field_error) : 0) >= best_;
  }

  Known& known(StoreId v) {
    const auto found = known_.find(v);
    return found != known_.end() ? found->second : known_[v] = {field_.value(v)};
  }

  uint32_t mark(Edge portal, uint32_t parent) {
    trail_.push_back({portal, parent});
    return static_cast<uint32_t>(trail_.size() - 1);
  }

  void wait(double estimate, const Front& front) {
    if (vacant_.empty()) {
      vacant_.push_back(static_cast<uint32_t>(fronts_.size()));
      fronts_.emplace_back();
    }
    fronts_[vacant_.back()] = front;
    queue_.emplace(estimate, vacant_.back());
    vacant_.pop_back();
  }

  void arrive(double length, uint32_t footprint) {
    if (length >= best_) return;
    best_ = length;
    arrival_ = footprint;
  }

  void reach(StoreId v, double distance, uint32_t parent) {
    if (exhausted()) return;
    Known& vertex = known(v);
    if (distance * kTie >= vertex.distance) return;
    vertex.distance = distance;
    if (is_hopeless(distance, vertex.value)) return;
    wait(distance + (1 + kGreed) * vertex.value,
         {{.edge = {v, v}, .window = {.offset = distance}}, mark({v, v}, parent)});
  }

  bool is_dominated(const Beam& beam) {
    return beam.window.is_dominated(beam.length, known(beam.edge.a).distance * kTie,
                                    known(beam.edge.b).distance * kTie);
  }

  /// The shortest way through a beam, were the source a point in the plane beyond its edge.
  double estimate(const Beam& beam) {
    const Window& window = beam.window;
    const double a = known(beam.edge.a).value;
    const double b = known(beam.edge.b).value;
    if (!(std::abs(a - b) < beam.length && a + b > beam.length)) {
      const double rest = a < b ? a + window.begin : b + beam.length - window.end;
      return window.at(a < b ? window.begin : window.end) +
             (1 + kGreed) * std::min(rest, std::max(a, b));
    }
    const FaceFrame beyond = FaceFrame::of(beam.length, a, b);
    const double t = std::min(std::max(beyond.foot(window), window.begin), window.end);
    return window.at(t) + (1 + kGreed) * norm(Flat{beyond.x - t, beyond.y});
  }

  void open(const Beam& beam, uint32_t parent) {
    if (exhausted() || is_dominated(beam)) return;
    // The estimate can be far too high on a long edge. But no field is steeper than 1.
    const Window& window = beam.window;
    if (is_hopeless(window.at(window.end) - window.end, known(beam.edge.a).value) ||
        is_hopeless(window.at(window.begin) - (beam.length - window.begin),
                    known(beam.edge.b).value) ||
        window.least() >= best_) {
      return;
    }
    wait(estimate(beam), {beam, mark(beam.edge, parent)});
  }

  /// Whether a shortest path can bend at a vertex: at a saddle, or where its link is not closed.
  bool casts_shadow(const Point& vertex, std::span<const Edge> link) {
    double angle = 0;
    uint32_t unpaired = 0;
    for (const auto& [a, b] : link) {
      angle += angle_between(between(vertex, stars_.point(a)), between(vertex, stars_.point(b)));
      unpaired ^= static_cast<uint32_t>(a) ^ static_cast<uint32_t>(b);
    }
    return unpaired != 0 || angle > 2 * std::numbers::pi + kThinShadow;
  }

  void leave_vertex(const Front& front) {
    const StoreId v = front.beam.edge.a;
    const double offset = front.beam.window.offset;
    if (offset > known(v).distance) return;
    if (const std::optional<double> rest = field_.rest_from(v))
      arrive(offset + *rest, front.footprint);
    const Point origin = stars_.point(v);
    const std::vector<Edge> link = stars_.link(v);
    steps_ += link.size();

    for (const Edge& side : link) {
      for (const StoreId end : {side.a, side.b})
        reach(end, offset + distance_between(origin, stars_.point(end)), front.footprint);
    }
    if (offset > 0 && !casts_shadow(origin, link)) return;
    for (const Edge& side : link) {
      if (const auto beam = Beam::across(stars_, origin, offset, side, v))
        open(*beam, front.footprint);
    }
  }

  void cross_edge(const Front& front) {
    const auto& [beam, footprint] = front;
    ++steps_;
    if (is_dominated(beam)) return;
    const std::vector<StoreId> apexes = stars_.apexes(beam.edge);
    if (apexes.size() == 1 && field_.is_source(beam.edge)) arrive(beam.window.least(), footprint);
    for (const StoreId apex : apexes) {
      if (apex == beam.behind) continue;
      const Passage passage(stars_, beam, apex);
      if (passage.to_apex) reach(apex, *passage.to_apex, footprint);
      for (const std::optional<Beam>& next : passage.beams) {
        if (next) open(*next, footprint);
      }
    }
  }

  DistanceField& field_;
  SearchLimits limits_;
  Stars& stars_;
  Workspace& work_;
  io::Grant grant_;
  double best_;
  uint32_t arrival_ = kNone;
  size_t steps_ = 0;
  std::vector<Footprint> trail_;
  std::unordered_map<StoreId, Known> known_;
  std::vector<Front> fronts_;
  std::vector<uint32_t> vacant_;
  using Waiting = std::pair<double, uint32_t>;  // An estimate of the whole length, and a front.
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue_;
};

}  // namespace

std::optional<TriangleStrip> search_shorter(DistanceField& field, StoreId start,
                                            const SearchLimits& limits, Workspace& work) {
  return Search(field, limits, work).run(start);
}

}  // namespace isofront
