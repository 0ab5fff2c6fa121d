// Ear clipping (Meisters, "Polygons Have Ears"), the ear with the shortest cut first. That keeps
// triangles compact, and with a k-d tree of the corners that can block an ear it takes about
// n log n steps.
#include "core/ingest/ear_clipping.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "core/geometry/vectors.h"
#include "io/memory/buffer.h"
#include "io/system/interrupt.h"

namespace isofront {
namespace {

/// A turn whose sine is less is taken for straight: far above rounding, far below any design.
constexpr double kStraight = 1e-10;
constexpr std::string_view kPurpose = "a large polygon";

/// Twice the triangle's area, along its normal.
Point area_vector(const Point& a, const Point& b, const Point& c) {
  return cross(between(a, b), between(a, c));
}

/// Positive if `p` is to the left of the line from `a` to `b`.
double side(const Flat& a, const Flat& b, const Flat& p) { return cross(b - a, p - a); }

double squared_distance(const Flat& a, const Flat& b) { return dot(b - a, b - a); }

/// The polygon's plane is z = 0.
Box box_at(const Flat& point) { return {{point.x, point.y, 0}, {point.x, point.y, 0}}; }

/// Whether a counter-clockwise triangle meets a box, or all but does.
bool meets(const std::array<Flat, 3>& triangle, const Box& box) {
  for (size_t axis = 0; axis < 2; ++axis) {
    const auto [low, high] = std::minmax({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
    const double margin = kStraight * std::sqrt(squared_distance(triangle[0], triangle[2]));
    if (box.high[axis] < low - margin || box.low[axis] > high + margin) return false;
  }
  for (size_t i = 0; i < 3; ++i) {
    const Flat& a = triangle[i];
    const Flat& b = triangle[(i + 1) % 3];
    const Flat leftmost{b[1] > a[1] ? box.low[0] : box.high[0],
                        b[0] > a[0] ? box.high[1] : box.low[1]};
    if (side(a, b, leftmost) < -kStraight * squared_distance(a, b)) return false;
  }
  return true;
}

class EarClipper {
 public:
  EarClipper(std::span<const Point> polygon, io::Budget& budget)
      : size_(static_cast<uint32_t>(polygon.size())),
        corners_(budget, size_, kPurpose),
        blockers_(budget, size_, kPurpose),
        keys_(budget, 2 * size_t{size_}, kPurpose) {
    flatten(polygon);
    size_t count = 0;
    for (uint32_t i = 0; i < size_; ++i) {
      if (shape_of(i) != kConvex) blockers_[count++] = i;
    }
    tree_ = blockers_.span().first(count);
    build_tree(tree_, 0);
    std::ranges::fill(keys_, kNoKey);
    for (uint32_t i = 0; i < size_; ++i) rank(i);
  }

  void run(const std::function<void(uint32_t, uint32_t, uint32_t)>& add) {
    for (uint32_t left = size_; left > 2; --left) {
      const auto tip = static_cast<uint32_t>(keys_[1] & ((1U << kIndexBits) - 1));
      const uint32_t before = corners_[tip].before;
      const uint32_t after = corners_[tip].after;
      add(before, tip, after);
      corners_[before].after = after;
      corners_[after].before = before;
      corners_[tip].after = kClipped;
      set_key(tip, kNoKey);
      rank(before);
      rank(after);
    }
  }

 private:
  /// In the order of clipping. A simple polygon always has a spike or an ear, so it needs none of
  /// the later shapes.
  enum Shape : uint8_t { kSpike, kEar, kStraightOn, kConvex, kReflex };

  struct Corner {
    Flat at;
    uint32_t before;
    uint32_t after;
  };

  static constexpr uint32_t kClipped = std::numeric_limits<uint32_t>::max();
  static constexpr uint64_t kNoKey = std::numeric_limits<uint64_t>::max();
  static constexpr int kIndexBits = 28;

  /// Drops the axis nearest to the mean normal, so that the outline runs counter-clockwise.
  void flatten(std::span<const Point> polygon) {
    Point normal{};
    for (uint32_t i = 2; i < size_; ++i) {
      const Point part = area_vector(polygon[0], polygon[i - 1], polygon[i]);
      for (size_t axis = 0; axis < 3; ++axis) normal[axis] += part[axis];
    }
    const size_t up =
        std::ranges::max_element(normal, {}, [](double x) { return std::abs(x); }) - normal.begin();
    const size_t x = (up + (normal[up] < 0 ? 2 : 1)) % 3;
    const size_t y = 3 - up - x;
    for (uint32_t i = 0; i < size_; ++i) {
      corners_[i] = {{polygon[i][x], polygon[i][y]}, (i + size_ - 1) % size_, (i + 1) % size_};
      bounds_.add(box_at(corners_[i].at));
    }
  }

  [[nodiscard]] std::array<Flat, 3> triangle_at(uint32_t tip) const {
    return {corners_[corners_[tip].before].at, corners_[tip].at, corners_[corners_[tip].after].at};
  }

  [[nodiscard]] Shape shape_of(uint32_t tip) const {
    const auto [a, b, c] = triangle_at(tip);
    const double turn = side(a, b, c);
    const double onward = dot(b - a, c - b);
    if (std::abs(turn) <= kStraight * std::abs(onward)) return onward > 0 ? kStraightOn : kSpike;
    return turn > 0 ? kConvex : kReflex;
  }

  void build_tree(std::span<uint32_t> tree, size_t axis) const {
    if (tree.size() < 2) return;
    const size_t middle = tree.size() / 2;
    std::ranges::nth_element(tree, tree.begin() + static_cast<ptrdiff_t>(middle), {},
                             [&](uint32_t i) { return corners_[i].at[axis]; });
    build_tree(tree.first(middle), 1 - axis);
    build_tree(tree.subspan(middle + 1), 1 - axis);
  }

  /// A corner that coincides with one of the triangle's does not block it: the outline touches
  /// itself there.
  [[nodiscard]] bool is_blocked(const std::array<Flat, 3>& triangle, std::span<uint32_t> tree,
                                size_t axis, const Box& box) const {
    if (tree.empty() || !meets(triangle, box)) return false;
    const size_t middle = tree.size() / 2;
    const Corner& corner = corners_[tree[middle]];
    if (corner.after != kClipped && std::ranges::count(triangle, corner.at) == 0 &&
        meets(triangle, box_at(corner.at))) {
      return true;
    }
    Box lower = box;
    Box upper = box;
    lower.high[axis] = upper.low[axis] = corner.at[axis];
    return is_blocked(triangle, tree.first(middle), 1 - axis, lower) ||
           is_blocked(triangle, tree.subspan(middle + 1), 1 - axis, upper);
  }

  void rank(uint32_t tip) {
    io::check_interrupt();
    const std::array<Flat, 3> triangle = triangle_at(tip);
    Shape shape = shape_of(tip);
    if (shape == kConvex && !is_blocked(triangle, tree_, 0, bounds_)) shape = kEar;
    // The high bits of a positive double sort as it does.
    const uint64_t cut = std::bit_cast<uint64_t>(squared_distance(triangle[0], triangle[2])) >> 32;
    set_key(tip, (uint64_t{shape} << 32 | cut) << kIndexBits | tip);
  }

  void set_key(uint32_t tip, uint64_t key) {
    size_t node = size_t{size_} + tip;
    keys_[node] = key;
    for (node /= 2; node > 0; node /= 2)
      keys_[node] = std::min(keys_[2 * node], keys_[2 * node + 1]);
  }

  uint32_t size_;
  io::Array<Corner> corners_;
  Box bounds_;
  io::Array<uint32_t> blockers_;
  std::span<uint32_t>
      tree_;  // The corners that were not convex at the start; the median is the root.
  io::Array<uint64_t> keys_;  // A tournament: node 1 holds the corner to clip next.
};

}  // namespace

bool cuts_from_first_corner(std::span<const Point> quad, bool shorter) {
  // The halves face the same way exactly when the cut is inside.
  const auto agreement = [&](size_t i) {
    const Point u = area_vector(quad[i], quad[i + 1], quad[i + 2]);
    const Point v = area_vector(quad[i], quad[i + 2], quad[(i + 3) % 4]);
    return dot(u, v);
  };
  const double first = agreement(0);
  if (shorter && first > 0 && agreement(1) > 0) {
    return distance_between(quad[0], quad[2]) <= distance_between(quad[1], quad[3]);
  }
  return first > 0 || first >= agreement(1);
}

void clip_ears(std::span<const Point> polygon, io::Budget& budget,
               const std::function<void(uint32_t, uint32_t, uint32_t)>& add) {
  EarClipper(polygon, budget).run(add);
}

}  // namespace isofront
