#include "core/path/tauten.h"

#include <algorithm>
#include <numbers>

namespace isofront {
namespace {

using std::numbers::pi;
/// Straightening a smaller bend changes no length in doubles.
constexpr double kLeastBend = 1e-7;

using Turn = Bearings::Turn;

/// A path, and what is known of the turn at the start of each leg.
class String {
 public:
  String(Terrain& terrain, PulledPath path, Workspace& work)
      : terrain_(&terrain), work_(&work), path_(std::move(path)), turns_(path_.legs.size()) {}

  [[nodiscard]] PulledPath& path() { return path_; }

  void tighten() {
    do {
      stop_at_first_source();
      account();
    } while (release_bends());
  }

  /// The path with its end moved to a source beside it, if one promises to be nearer.
  std::optional<String> with_nearer_end() {
    if (path_.ending.kind != Ending::kVertex || path_.legs.empty()) return {};
    const Leg& leg = path_.legs.back();
    const Bearings bearings(stars(), path_.last, leg.arriving);
    double best = leg.length;
    std::optional<Route> route;
    for (const Bearings::Spoke& spoke : bearings.spokes()) {
      if (spoke.angle > pi / 2 - kLeastBend || !terrain_->is_source(spoke.neighbour)) continue;
      const bool slides =
          spoke.faces == 1 && terrain_->is_source(Edge{path_.last, spoke.neighbour});
      const double foot = leg.length * std::cos(spoke.angle);
      const double edge = distance_between(path_.ending.point, stars().point(spoke.neighbour));
      const double promise =
          std::hypot(leg.length * std::sin(spoke.angle), slides && foot < edge ? 0 : foot - edge);
      if (promise >= best) continue;
      best = promise;
      route = Route(leg.from);
      for (const Crossing& crossing : leg.crossings) route->pass(crossing.gate);
      route->pass(bearings.turn_to(spoke.neighbour).gates);
      slides ? route->finish({Ending::kBoundary}) : route->pass(spoke.neighbour);
    }
    if (!route) return {};
    PulledPath moved = pull(stars(), *route);
    moved.legs.insert(moved.legs.begin(), path_.legs.begin(), path_.legs.end() - 1);
    return String(*terrain_, std::move(moved), *work_);
  }

 private:
  [[nodiscard]] Stars& stars() const { return terrain_->stars(); }

  void account() {
    size_t bytes = 0;
    for (const Leg& leg : path_.legs)
      bytes += 3 * (sizeof(Leg) + sizeof(Turn)) + (leg.crossings.size() + 1) * kBytesPerGate;
    grant_ = {};
    grant_ = work_->budget().take(bytes, "the path");
    work_->advance(0);
  }

  void stop_at_first_source() {
    for (size_t i = 1; i < path_.legs.size(); ++i) {
      const StoreId v = path_.legs[i].from;
      if (turns_[i] || !terrain_->is_source(v)) continue;
      path_.legs.resize(i);
      turns_.resize(i);
      path_.last = v;
      path_.ending = {Ending::kVertex, stars().point(v)};
    }
  }

  Turn& turn(size_t i) {
    const Leg& leg = path_.legs[i];
    std::optional<Turn>& known = turns_[i];
    if (!known)
      known = Bearings(stars(), leg.from, path_.legs[i - 1].arriving).turn_to(leg.leaving);
    return *known;
  }

  /// The legs from `begin` to `end`, led round the vertices between them.
  Route route_round(size_t begin, size_t end) {
    Route route(path_.legs[begin].from);
    for (size_t i = begin; i < end; ++i) {
      if (i > begin) route.pass(turn(i).gates);
      for (const Crossing& crossing : path_.legs[i].crossings) route.pass(crossing.gate);
    }
    if (end < path_.legs.size()) {
      route.pass(path_.legs[end].from);
    } else if (path_.ending.kind == Ending::kVertex) {
      route.pass(path_.last);
    } else {
      route.finish(path_.ending);
    }
    return route;
  }

  /// Pulls each stretch between two vertices that hold the path. Returns whether any got shorter.
  bool release_bends() {
    std::vector<Leg> legs;
    std::vector<std::optional<Turn>> turns;
    bool changed = false;
    const size_t count = path_.legs.size();
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
      // Where the path runs straight through a vertex it is free to move too.
      bool bent = false;
      double length = path_.legs[begin].length;
      for (end = begin + 1; end < count && turn(end).angle < pi + kLeastBend; ++end) {
        bent |= turn(end).angle < pi - kLeastBend;
        length += path_.legs[end].length;
      }
      if (bent) {
        PulledPath stretch = pull(stars(), route_round(begin, end));
        if (stretch.length() < length) {
          changed = true;
          std::ranges::move(stretch.legs, std::back_inserter(legs));
          turns.resize(legs.size());
          if (end < count) {
            turns_[end].reset();
          } else {
            path_.ending = stretch.ending;
            path_.last = stretch.last;
          }
          continue;
        }
        // Rounding has the last word.
        for (size_t i = begin + 1; i < end; ++i) turn(i).angle = pi;
      }
      for (size_t i = begin; i < end; ++i) {
        legs.push_back(std::move(path_.legs[i]));
        turns.push_back(std::move(turns_[i]));
      }
    }
    path_.legs = std::move(legs);
    turns_ = std::move(turns);
    return changed;
  }

  Terrain* terrain_;
  Workspace* work_;
  io::Grant grant_;
  PulledPath path_;
  std::vector<std::optional<Turn>> turns_;
};

}  // namespace

PulledPath tauten(Terrain& terrain, const Route& route, Workspace& work) {
  io::Grant grant = work.budget().take(route.gates().size() * kBytesPerGate, "the path");
  String string(terrain, pull(terrain.stars(), route), work);
  grant = {};
  string.tighten();
  while (std::optional<String> other = string.with_nearer_end()) {
    other->tighten();
    if (other->path().length() >= string.path().length()) break;
    string = std::move(*other);
  }
  return std::move(string.path());
}

}  // namespace isofront
