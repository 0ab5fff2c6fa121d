#include "core/path/search.h"

#include <algorithm>
#include <numbers>
#include <queue>

#include "core/surface/window.h"

namespace isofront {
namespace {

/// The field is taken to be at most this much too high.
constexpr double kFieldError = 0.05;
/// Within a few edges of a source it can be worse, so a short path is searched without trusting it.
constexpr size_t kLeastSteps = 4000;
/// About a tenth of a second. That is enough for a path across two hundred faces.
constexpr size_t kMostSteps = 100'000;
constexpr size_t kBudgetDivisor = 3;
/// In radians. What lies in a thinner shadow is reached along edges, from the vertices beside it.
constexpr double kThinShadow = 1e-3;
/// Lengths that differ by less are equal but for rounding.
constexpr double kTie = 1 + 1e-10;

class Search {
 public:
  Search(DistanceField& field, double length, Workspace& work)
      : field_(field),
        stars_(field.stars()),
        work_(work),
        grant_(work.budget().take(
            std::min(work.budget().total() / kBudgetDivisor, work.budget().available() / 2),
            "a search")),
        best_(length / kTie) {}

  std::optional<TriangleStrip> run(StoreId start) {
    reach(start, 0, kNone);
    while (!queue_.empty() && !exhausted() &&
           (steps_ < kLeastSteps || queue_.top().first < best_ * (1 + kFieldError))) {
      const uint32_t slot = queue_.top().second;
      queue_.pop();
      vacant_.push_back(slot);
      const Front front = fronts_[slot];
      front.window.edge.is_vertex() ? leave_vertex(front) : cross_edge(front);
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
  /// A window, or a vertex at which paths may bend.
  struct Front {
    Window window;
    double offset;  ///< From the start to the window's origin.
    uint32_t footprint;
  };
  struct Known {
    double height;
    double distance = Box::kFar;
  };

  [[nodiscard]] bool exhausted() const {
    constexpr size_t kBytesPerKnown = 64;
    const size_t listed =
        trail_.size() * sizeof(Footprint) + fronts_.size() * (sizeof(Front) + sizeof(Waiting));
    // Three times, for a vector that doubles.
    return steps_ >= kMostSteps || 3 * listed + known_.size() * kBytesPerKnown >= grant_.bytes();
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
    if (distance < best_)
      wait(distance + vertex.height, {{.edge = {v, v}}, distance, mark({v, v}, parent)});
  }

  /// Whether the way by a vertex beside the rays is shorter to the end `t` of the farthest. It
  /// crosses all the others, and so is shorter than those too.
  bool outrun(const Window& window, double offset, double t, StoreId v, Flat image) {
    return (known(v).distance + norm(window.at(t) - image)) * kTie < offset + norm(window.at(t));
  }
  bool outrun(const Window& window, double offset) {
    const auto [first, last] = window.interval();
    return outrun(window, offset, last, window.edge.a, window.ends[0]) ||
           outrun(window, offset, first, window.edge.b, window.ends[1]);
  }

  /// The least height in a window, were the source a point in the plane of its ends.
  double least_height(const Window& window) {
    const double a = known(window.edge.a).height;
    const double b = known(window.edge.b).height;
    const Flat side = window.ends[1] - window.ends[0];
    const double square = dot(side, side);
    if (std::isinf(a + b) || square == 0) return std::min(a, b);
    const auto [first, last] = window.interval();
    const double t = std::clamp((1 + (a * a - b * b) / square) / 2, first, last);
    return std::sqrt(std::max(0.0, std::lerp(a * a, b * b, t) - t * (1 - t) * square));
  }

  void open(const Window& window, double offset, uint32_t parent) {
    if (exhausted() || outrun(window, offset)) return;
    const double near = offset + window.gap();
    if (near < best_)
      wait(near + least_height(window), {window, offset, mark(window.edge, parent)});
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
    const StoreId v = front.window.edge.a;
    if (front.offset > known(v).distance) return;
    if (const std::optional<double> rest = field_.rest_from(v))
      arrive(front.offset + *rest, front.footprint);
    const Point origin = stars_.point(v);
    const std::vector<Edge> link = stars_.link(v);
    steps_ += link.size();

    for (const Edge& side : link) {
      for (const StoreId end : {side.a, side.b})
        reach(end, front.offset + distance_between(origin, stars_.point(end)), front.footprint);
    }
    if (front.offset > 0 && !casts_shadow(origin, link)) return;
    for (const Edge& side : link) {
      if (const auto window = Window::across(stars_, origin, side, v))
        open(*window, front.offset, front.footprint);
    }
  }

  void cross_edge(const Front& front) {
    const auto& [window, offset, footprint] = front;
    ++steps_;
    if (outrun(window, offset)) return;
    const std::vector<StoreId> apexes = stars_.apexes(window.edge);
    if (apexes.size() == 1 && field_.is_source(window.edge))
      arrive(offset + window.gap(), footprint);
    for (const StoreId apex : apexes) {
      if (apex == window.behind) continue;
      const Passage passage(stars_, window, apex);
      if (passage.sees_apex) reach(apex, offset + norm(passage.image), footprint);
      for (size_t side = 0; side < 2; ++side) {
        const std::optional<Window>& next = passage.windows[side];
        if (next && !exhausted() &&
            !outrun(*next, offset, next->interval()[side], next->behind, window.ends[1 - side]))
          open(*next, offset, footprint);
      }
    }
  }

  DistanceField& field_;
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

std::optional<TriangleStrip> search_shorter(DistanceField& field, StoreId start, double length,
                                            Workspace& work) {
  return Search(field, length, work).run(start);
}

}  // namespace isofront
