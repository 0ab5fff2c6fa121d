#include "core/path/straighten.h"

#include <algorithm>
#include <numbers>

namespace isofront {
namespace {

using std::numbers::pi;
/// Straightening a smaller bend changes no length in doubles.
constexpr double kLeastBend = 1e-7;

/// With fewer obstacles a stride gains no more than a round does.
constexpr size_t kObstaclesPerBend = 4;
constexpr size_t kPause = 4;
/// After pulling so many portals, about a third of a second, it stops at the first round that gains
/// less than this share of the length.
constexpr size_t kAmpleEffort = 2'000'000;
constexpr double kLeastGain = 1e-8;

using Turn = AngularCoordinates::Turn;

/// The strip on the other side of each of the `obstacles` that has one.
TriangleStrip strip_beyond(Stars& stars, const TriangleStrip& strip,
                           std::vector<StoreId> obstacles) {
  std::ranges::sort(obstacles);
  TriangleStrip beyond(strip.portals().front().a);
  std::vector<StoreId> fan;
  for (const Edge& portal : strip.portals()) {
    const Edge last = beyond.portals().back();
    const StoreId pivot = portal.has(last.a) ? last.b : last.a;
    if (!last.is_vertex() && !portal.is_vertex() && !portal.has(pivot) &&
        std::ranges::binary_search(obstacles, pivot)) {
      // The portals round the pivot end here.
      fan.clear();
      auto before = beyond.portals().rbegin();
      for (; before->has(pivot) && !before->is_vertex(); ++before)
        fan.push_back(before->other(pivot));
      const StoreId entry = before->other(fan.back());
      const Turn turn = AngularCoordinates(stars, pivot, {{entry, entry}, {}}, fan)
                            .turn_to(portal.other(fan.front()));
      for (size_t i = 0; !turn.portals.empty() && i < fan.size(); ++i) beyond.retreat();
      beyond.pass(turn.portals);
    }
    beyond.pass(portal);
  }
  beyond.finish(strip.ending());
  return beyond;
}

/// A path, and what is known of the turn at the start of each leg.
class String {
 public:
  String(DistanceField& field, PulledPath path, Workspace& work)
      : field_(&field), work_(&work), path_(std::move(path)), turns_(path_.legs.size()) {}

  [[nodiscard]] PulledPath& path() { return path_; }

  void tighten() {
    for (double before = Box::kFar;;) {
      stop_at_first_source();
      account();
      const double length = path_.length();
      if (effort_ > kAmpleEffort && before - length < kLeastGain * length) return;
      before = length;
      if (!release_bends()) return;
    }
  }

  /// The path with its end moved to a source beside it, if one promises to be nearer.
  std::optional<String> with_nearer_end() {
    if (path_.ending.kind != Ending::kVertex || path_.legs.empty()) return {};
    const Leg& leg = path_.legs.back();
    const AngularCoordinates angles(stars(), path_.last, leg.arriving);
    double best = leg.length;
    std::optional<TriangleStrip> strip;
    for (const AngularCoordinates::Spoke& spoke : angles.spokes()) {
      if (spoke.angle > pi / 2 - kLeastBend || !field_->is_source(spoke.neighbour)) continue;
      const bool slides = spoke.faces == 1 && field_->is_source(Edge{path_.last, spoke.neighbour});
      const double foot = leg.length * std::cos(spoke.angle);
      const double edge = distance_between(path_.ending.point, stars().point(spoke.neighbour));
      const double promise =
          std::hypot(leg.length * std::sin(spoke.angle), slides && foot < edge ? 0 : foot - edge);
      if (promise >= best) continue;
      best = promise;
      strip = TriangleStrip(leg.from);
      for (const Crossing& crossing : leg.crossings) strip->pass(crossing.portal);
      strip->pass(angles.turn_to(spoke.neighbour).portals);
      slides ? strip->finish({Ending::kBoundary}) : strip->pass(spoke.neighbour);
    }
    if (!strip) return {};
    PulledPath moved = pull(stars(), *strip);
    moved.legs.insert(moved.legs.begin(), path_.legs.begin(), path_.legs.end() - 1);
    return String(*field_, std::move(moved), *work_);
  }

 private:
  [[nodiscard]] Stars& stars() const { return field_->stars(); }

  void account() {
    size_t bytes = 0;
    for (const Leg& leg : path_.legs)
      bytes += 3 * (sizeof(Leg) + sizeof(Turn)) + (leg.crossings.size() + 1) * kBytesPerPortal;
    grant_ = {};
    grant_ = work_->budget().take(bytes, "the path");
    work_->advance(0);
  }

  void stop_at_first_source() {
    for (size_t i = 1; i < path_.legs.size(); ++i) {
      const StoreId v = path_.legs[i].from;
      if (turns_[i] || !field_->is_source(v)) continue;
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
      known =
          AngularCoordinates(stars(), leg.from, path_.legs[i - 1].arriving).turn_to(leg.leaving);
    return *known;
  }

  /// The legs from `begin` to `end`, led round the vertices between them.
  TriangleStrip strip_round(size_t begin, size_t end) {
    TriangleStrip strip(path_.legs[begin].from);
    for (size_t i = begin; i < end; ++i) {
      if (i > begin) strip.pass(turn(i).portals);
      for (const Crossing& crossing : path_.legs[i].crossings) strip.pass(crossing.portal);
    }
    if (end < path_.legs.size()) {
      strip.pass(path_.legs[end].from);
    } else if (path_.ending.kind == Ending::kVertex) {
      strip.pass(path_.last);
    } else {
      strip.finish(path_.ending);
    }
    return strip;
  }

  /// A long, gentle curve touches few vertices, and would take thousands of rounds to peel them
  /// away. So it moves by a whole row of faces at a time, for as long as that makes it shorter.
  PulledPath pull_in_strides(TriangleStrip strip) {
    const auto pulled = [&](const TriangleStrip& along, Obstacles& obstacles) {
      effort_ += along.portals().size();
      return pull(stars(), along, &obstacles);
    };
    Obstacles obstacles;
    PulledPath path = pulled(strip, obstacles);
    if (pause_ > 0) {
      --pause_;
      return path;
    }
    for (size_t side = 0, idle_sides = 0; idle_sides < 2; side = 1 - side) {
      ++idle_sides;
      if (obstacles[side].size() < kObstaclesPerBend * path.legs.size()) continue;
      TriangleStrip beyond = strip_beyond(stars(), strip, obstacles[side]);
      Obstacles next;
      PulledPath other = pulled(beyond, next);
      if (!(other.length() < path.length())) {
        pause_ = kPause;
        continue;
      }
      strip = std::move(beyond);
      path = std::move(other);
      obstacles = std::move(next);
      idle_sides = pause_ = 0;
    }
    return path;
  }

  /// Pulls each stretch between two vertices that hold the path. Returns whether any got shorter.
  bool release_bends() {
    std::vector<Leg> legs;
    std::vector<std::optional<Turn>> turns;
    bool changed = false;
    const size_t count = path_.legs.size();
    effort_ += count;
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
      // Where the path runs straight through a vertex it is free to move too.
      bool bent = false;
      double length = path_.legs[begin].length;
      for (end = begin + 1; end < count && turn(end).angle < pi + kLeastBend; ++end) {
        bent |= turn(end).angle < pi - kLeastBend;
        length += path_.legs[end].length;
      }
      if (bent) {
        PulledPath stretch = pull_in_strides(strip_round(begin, end));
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
        // The new path is no shorter in floating point, so treat these vertices as straight.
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

  DistanceField* field_;
  Workspace* work_;
  io::Grant grant_;
  PulledPath path_;
  std::vector<std::optional<Turn>> turns_;
  size_t effort_ = 0;
  size_t pause_ = 0;  // Pulls without strides, since the last stride failed.
};

}  // namespace

PulledPath straighten(DistanceField& field, const TriangleStrip& strip, Workspace& work) {
  io::Grant grant = work.budget().take(strip.portals().size() * kBytesPerPortal, "the path");
  String string(field, pull(field.stars(), strip), work);
  grant = {};
  string.tighten();
  while (std::optional<String> other = string.with_nearer_end()) {
    other->tighten();
    if (!(other->path().length() < string.path().length())) break;
    string = std::move(*other);
  }
  return std::move(string.path());
}

}  // namespace isofront
