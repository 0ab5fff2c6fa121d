#include "core/wavefront/window_list.h"

#include <optional>

namespace isofront {
namespace {

/// Merging may spend this share of the tolerance. The rest is for rounding and negligible errors.
constexpr double kMergeShare = 0.95;
/// A merged source is at most this many of its window's widths away, so that doubles resolve it.
constexpr double kFarthestSource = 1e6;
/// A window this narrow at the end of a run may be there only by a tie. Then the ray of the window
/// beside it counts as an outer ray too.
constexpr double kSliverShare = 0.01;
/// Regula falsi gains several digits a step; this only ends it where rounding hides the root.
constexpr int kMostRootSteps = 40;

/// Where the rays of two windows are parallel. Their difference is monotonic on either side.
double parallel_at(const Window& a, const Window& b) {
  return a.x + (a.x - b.x) * a.y / (b.y - a.y);
}

/// Where a − b, which is `low` at `begin` and of the other sign at `end`, is within `tie` of 0.
/// This is the Illinois method.
double crossing_of(const Window& a, const Window& b, double begin, double end, double low,
                   double high, double tie) {
  for (int step = 1;; ++step) {
    const double t = begin + (end - begin) * low / (low - high);
    const double value = a.at(t) - b.at(t);
    if (std::abs(value) <= tie || step == kMostRootSteps) return t;
    if ((value < 0) != (high < 0)) {
      begin = end;
      low = high;
    } else {
      low /= 2;
    }
    end = t;
    high = value;
  }
}

/// The window with the values of a run's two ends, whose outer rays diverge at least as much as
/// the run's. So no gap or step opens beside it.
std::optional<Window> window_over(std::span<const Window> run) {
  const Window& first = run.front();
  const Window& last = run.back();
  const double width = last.end - first.begin;
  const double first_radius = first.radius(first.begin);
  const double last_radius = last.radius(last.end);
  const double rise = (last.offset - first.offset) + (last_radius - first_radius);
  const double room = (width - rise) * (width + rise);
  if (!(room > 0 && width > 0)) return {};

  // A source at the radius r from an end makes the ray there differ from the chord by room / 2r.
  double first_turn = rise - width * (first.begin - first.x) / first_radius;
  double last_turn = width * (last.end - last.x) / last_radius - rise;
  for (size_t i = 1; i < run.size(); ++i) {
    const auto slope = [](const Window& w, double t) { return (t - w.x) / w.radius(t); };
    if (run[i].begin - first.begin < kSliverShare * width) {
      first_turn = std::max(first_turn, rise - width * slope(run[i], run[i].begin));
    }
    if (last.end - run[i - 1].end < kSliverShare * width) {
      last_turn = std::max(last_turn, width * slope(run[i - 1], run[i - 1].end) - rise);
    }
  }
  const double least_turn = room / (2 * kFarthestSource * width);
  const double radius = std::min(room / (2 * std::max(first_turn, least_turn)),
                                 room / (2 * std::max(last_turn, least_turn)) - rise);
  const double along = (radius * rise - room / 2) / width;
  const double square = (radius - along) * (radius + along);
  if (!(radius > 0 && square > 0)) return {};
  return Window{first.begin,
                last.end,
                first.begin - along,
                std::sqrt(square),
                first.offset + (first_radius - radius),
                0,
                first.label};
}

/// How far the first joint of a run lies above the chord between its ends. A window is convex, so
/// merging moves the joint at least that far. This rules out most runs at a fraction of the cost.
double joint_above_chord(const Window& first, const Window& last) {
  const double share = (first.end - first.begin) / (last.end - first.begin);
  const double low = first.at(first.begin);
  return first.at(first.end) - low - share * (last.at(last.end) - low);
}

/// Merges a run if that moves no distance by more than `allowance`, which it then reduces, and
/// leaves the error within `share` of the distance.
std::optional<Window> merge_run(std::span<const Window> run, double share, double& allowance) {
  if (joint_above_chord(run.front(), run.back()) > allowance) return {};
  std::optional<Window> merged = window_over(run);
  if (!merged) return {};
  double moved = 0;
  double error = 0;
  for (size_t i = 0; i < run.size(); ++i) {
    const Window& part = run[i];
    const auto moved_at = [&](double t) { return std::abs(merged->at(t) - part.at(t)); };
    double most = i > 0 ? moved_at(part.begin) : 0;
    if (i + 1 < run.size()) most = std::max(most, moved_at(part.end));
    if (most > allowance) return {};
    const double turning = parallel_at(part, *merged);
    if (turning > part.begin && turning < part.end) most = std::max(most, moved_at(turning));
    moved = std::max(moved, most);
    error = std::max(error, part.error + most);
  }
  if (!(moved <= allowance && error <= share * merged->least())) return {};
  merged->error = static_cast<float>(error);
  allowance -= moved;
  return merged;
}

}  // namespace

void WindowList::append(const Window& window, double begin, double end) {
  if (end <= begin) return;
  if (!windows_.empty()) {
    Window& last = windows_.back();
    if (last.end == begin && last.x == window.x && last.y == window.y &&
        last.offset == window.offset && last.label == window.label) {
      last.end = end;
      return;
    }
  }
  Window& part = windows_.emplace_back(window);
  part.begin = begin;
  part.end = end;
}

void WindowList::append_lower(const Window& held, const Window& added, double begin, double end,
                              double tie) {
  const double turning = parallel_at(held, added);
  double low = added.at(begin) - held.at(begin);
  while (begin < end) {
    const double stop = turning > begin && turning < end ? turning : end;
    const double high = added.at(stop) - held.at(stop);
    if (!(std::min(low, high) < -tie)) {
      append(held, begin, stop);
    } else if (std::max(low, high) <= tie) {
      append(added, begin, stop);
    } else {
      const double t = crossing_of(added, held, begin, stop, low, high, tie);
      append(low < 0 ? added : held, begin, t);
      append(low < 0 ? held : added, t, stop);
    }
    begin = stop;
    low = high;
  }
}

/// A slight overlap does no harm. But close to its source, a narrow window spans a wide angle.
bool WindowList::overlaps(const Window& first, const Window& second, double length) const {
  const double slight = closable_gap(tolerance_) * std::min({length, first.y, second.y});
  return first.end > std::min(second.begin + slight, second.end);
}

void WindowList::insert(const Window& window, double length) {
  auto first = windows_.end();
  while (first != windows_.begin() && overlaps(first[-1], window, length)) --first;
  if (first == windows_.end()) return windows_.push_back(window);

  overlapped_.assign(first, windows_.end());
  windows_.erase(first, windows_.end());
  double done = window.begin;
  for (const Window& held : overlapped_) {
    const double begin = std::clamp(held.begin, done, window.end);
    const double end = std::clamp(held.end, begin, window.end);
    append(held, held.begin, std::min(begin, held.end));
    append(window, done, begin);
    append_lower(held, window, begin, end,
                 kNegligible * tolerance_ * std::min({length, held.y, window.y}));
    append(held, std::max(end, held.begin), held.end);
    done = end;
  }
  append(window, done, window.end);
}

void WindowList::keep_lower_envelope(double length) {
  if (windows_.size() == 2) {
    if (windows_[1].begin < windows_[0].begin) std::swap(windows_[0], windows_[1]);
  } else {
    std::ranges::sort(windows_, {}, &Window::begin);
  }
  const auto overlap = std::ranges::adjacent_find(
      windows_, [&](const Window& a, const Window& b) { return overlaps(a, b, length); });
  if (overlap == windows_.end()) return;
  arrived_.assign(overlap + 1, windows_.end());
  windows_.erase(overlap + 1, windows_.end());
  for (const Window& window : arrived_) insert(window, length);
}

void WindowList::merge(double length) {
  const double gap = closable_gap(tolerance_) * length;
  const auto touches_next = [&](size_t i) {
    return i + 1 < windows_.size() && windows_[i + 1].begin - windows_[i].end <= gap &&
           windows_[i + 1].label == windows_[i].label;
  };
  size_t kept = 0;
  double allowance = tolerance_ * length;
  for (size_t i = 0; i < windows_.size();) {
    // Three at once fit better where the middle one is a saddle's thin shadow.
    size_t count = !touches_next(i) ? 1 : touches_next(i + 1) ? 3 : 2;
    std::optional<Window> merged;
    for (; count > 1; --count) {
      merged = merge_run({&windows_[i], count}, kMergeShare * tolerance_, allowance);
      if (merged) break;
    }
    if (merged) {
      i += count - 1;
      windows_[i] = *merged;
    } else {
      windows_[kept++] = windows_[i++];
      allowance = tolerance_ * length;
    }
  }
  windows_.resize(kept);
}

}  // namespace isofront
