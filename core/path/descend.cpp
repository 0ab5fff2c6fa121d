#include "core/path/descend.h"

#include <algorithm>
#include <queue>

#include "core/geometry/unfold.h"

namespace isofront {
namespace {

/// A face that is flatter than this, as height over base, has no reliable gradient.
constexpr double kThinnest = 1e-9;
/// A crossing this near to an end of its edge goes to that vertex, so that the descent cannot
/// circle it for ever.
constexpr double kSnap = 1e-6;
/// Flipped edges and rounding give a true distance field local minima, each a few edges wide.
constexpr size_t kWidestPit = 1 << 16;
constexpr size_t kBytesPerSearched = 96;

/// A point of an edge, or a vertex.
struct Step {
  Edge edge;
  double t = 0;
  double value = 0;
  double slope = 0;  ///< On the way there.
};

class Descent {
 public:
  /// Appends each step to the `line`, unless that is null.
  Descent(DistanceField& field, StoreId start, std::vector<Crossing>* line, Workspace& work)
      : field_(field),
        line_(line),
        stars_(field.stars()),
        work_(work),
        strip_(start),
        here_(at(start)),
        top_(here_.value) {}

  TriangleStrip run() && {
    for (;;) {
      if (!here_.edge.is_vertex()) {
        go(from_edge());
      } else if (const StoreId v = here_.edge.a; field_.rest_from(v)) {
        field_.finish(strip_, v);
        return std::move(strip_);
      } else if (const std::optional<Step> step = from_vertex(v)) {
        go(*step);
      } else {
        for (const StoreId next : way_out(v)) go(at(next));
      }
    }
  }

 private:
  Step at(StoreId v) { return {{v, v}, 0, field_.value(v)}; }

  void go(const Step& step) {
    here_ = step;
    if (step.edge.is_vertex()) ceiling_ = step.value;
    strip_.pass(step.edge);
    size_t bytes = strip_.portals().size_bytes();
    if (line_ != nullptr) {
      line_->push_back({step.edge, step.t});
      bytes += std::span(*line_).size_bytes();
    }
    if (bytes * 3 > grant_.bytes()) {
      grant_ = {};
      grant_ = work_.budget().take(bytes * 6, "the path");
    }
    const double lost = step.value < top_ ? 1 - step.value / top_ : 0;
    const uint64_t done = std::max(done_, static_cast<uint64_t>(lost * kDescentUnits));
    work_.advance(done - std::exchange(done_, done));
  }

  /// Follows the gradient from the point t of `base` into the face with this `apex`, if it leads
  /// there.
  std::optional<Step> flow(Edge base, double t, StoreId apex) {
    const Point origin = stars_.point(base.a);
    const Point side = between(origin, stars_.point(base.b));
    const Flat b{norm(side), 0};
    const Flat c = unfold(between(origin, stars_.point(apex)), side, {1, 0});
    const double at_a = field_.value(base.a);
    const double at_b = field_.value(base.b);
    const double at_c = field_.value(apex);
    if (!std::isfinite(at_a + at_b + at_c) || c.y <= kThinnest * b.x) return {};
    Flat down{(at_a - at_b) / b.x, 0};
    down.y = (at_a - at_c - down.x * c.x) / c.y;
    if (!(down.y > 0)) return {};

    const Flat from = b * t;
    const bool by_b = cross(down, c - from) > 0;
    const Flat end = by_b ? b : Flat{};
    const double s = std::clamp(cross(from - end, down) / cross(c - end, down), 0.0, 1.0);
    const Step step{
        {by_b ? base.b : base.a, apex}, s, std::lerp(by_b ? at_b : at_a, at_c, s), norm(down)};
    return step.value < here_.value ? std::optional(step) : std::nullopt;
  }

  static void keep_steeper(std::optional<Step>& best, const std::optional<Step>& step) {
    if (step && (!best || step->slope > best->slope)) best = step;
  }

  std::optional<Step> from_vertex(StoreId v) {
    std::optional<Step> best;
    for (const Edge& side : stars_.link(v)) {
      for (const StoreId neighbour : {side.a, side.b}) {
        Step along = at(neighbour);
        along.slope = (here_.value - along.value) /
                      distance_between(stars_.point(v), stars_.point(neighbour));
        if (along.value < here_.value) keep_steeper(best, along);
      }
      if (side.is_vertex()) continue;
      const std::optional<Step> across = flow({v, side.a}, 0, side.b);
      if (across && !across->edge.has(v)) keep_steeper(best, across);
    }
    return best;
  }

  Step from_edge() {
    const Step a = at(here_.edge.a);
    const Step b = at(here_.edge.b);
    if (here_.t < kSnap && a.value < ceiling_) return a;
    if (here_.t > 1 - kSnap && b.value < ceiling_) return b;
    std::optional<Step> best;
    for (const StoreId apex : stars_.apexes(here_.edge))
      keep_steeper(best, flow(here_.edge, here_.t, apex));
    if (best) return *best;
    // In a valley, or at the boundary.
    if (a.value == b.value) return here_.t < 0.5 ? a : b;
    return a.value < b.value ? a : b;
  }

  /// Escapes a local minimum: the edge path, by Dijkstra's search, to the nearest vertex that has a
  /// lower value or is a source.
  std::vector<StoreId> way_out(StoreId minimum) {
    field_.check_pit(minimum);
    using Waiting =
        std::tuple<double, StoreId, StoreId>;  // The distance, a vertex, the one before.
    std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue;
    std::unordered_map<StoreId, StoreId> before;
    io::Grant grant;
    queue.emplace(0, minimum, minimum);
    while (!queue.empty() && before.size() < kWidestPit) {
      const auto [distance, v, previous] = queue.top();
      queue.pop();
      if (!before.emplace(v, previous).second) continue;
      if (field_.value(v) < here_.value || field_.rest_from(v)) {
        std::vector<StoreId> way;
        for (StoreId step = v; step != minimum; step = before[step]) way.push_back(step);
        std::ranges::reverse(way);
        return way;
      }
      for (const Edge& side : stars_.link(v)) {
        for (const StoreId next : {side.a, side.b}) {
          if (!before.contains(next))
            queue.emplace(distance + distance_between(stars_.point(v), stars_.point(next)), next,
                          v);
        }
      }
      if (const size_t bytes = (before.size() + queue.size()) * kBytesPerSearched;
          bytes > grant.bytes()) {
        grant = {};
        grant = work_.budget().take(bytes + bytes / 8, "the way out of a minimum in the field");
      }
    }
    field_.refuse_pit(minimum);
  }

  DistanceField& field_;
  std::vector<Crossing>* line_;
  Stars& stars_;
  Workspace& work_;
  TriangleStrip strip_;
  io::Grant grant_;
  Step here_;
  double top_;
  /// The value of the last vertex. The next must be lower, so the descent ends.
  double ceiling_ = top_;
  uint64_t done_ = 0;
};

}  // namespace

TriangleStrip descend(DistanceField& field, StoreId start, Workspace& work) {
  return Descent(field, start, nullptr, work).run();
}

std::vector<Crossing> descend_steeply(DistanceField& field, StoreId start, Workspace& work) {
  std::vector<Crossing> line{{{start, start}, 0}};
  Descent(field, start, &line, work).run();
  return line;
}

}  // namespace isofront
