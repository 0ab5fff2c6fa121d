// Windows: bundles of straight lines, followed from face to face. Mitchell, Mount and
// Papadimitriou, "The discrete geodesic problem" (1987).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace isofront {

/// An interval of an edge on which the distance is that from one point of the unfolded plane. The
/// edge runs along the x axis from 0, and the rays cross it upwards.
struct Window {
  double begin;
  double end;
  /// The source's image is at (x, −y), and `offset` away from the true source.
  double x;
  double y;
  double offset;
  /// A bound on how far merging has moved its distances.
  float error;
  int32_t label;

  [[nodiscard]] double squared_radius(double t) const { return (t - x) * (t - x) + y * y; }
  [[nodiscard]] double radius(double t) const { return std::sqrt(squared_radius(t)); }
  /// The distance at the point `t` of the edge.
  [[nodiscard]] double at(double t) const { return offset + radius(t); }
  [[nodiscard]] double least() const { return at(std::min(std::max(x, begin), end)); }

  /// The same window, measured from the other end of an edge of this `length`.
  [[nodiscard]] Window mirrored(double length) const {
    return {length - end, length - begin, length - x, y, offset, error, label};
  }

  /// Whether it holds more than rounding, on an edge of this `length`.
  [[nodiscard]] bool is_open(double length) const {
    constexpr double kLeastWidth = 1e-9;
    return y > 0 && end - begin > kLeastWidth * std::min(length, y);
  }

  /// Whether the distance at `t` is more than `bound`. It takes no root.
  [[nodiscard]] bool exceeds(double t, double bound) const {
    const double reach = bound - offset;
    return squared_radius(t) > reach * std::abs(reach);
  }

  /// The filter of Xin and Wang (2009): whether the way by an end of the edge is shorter to every
  /// point of the window. Those ends are at the distances `at_start` and `at_end`.
  [[nodiscard]] bool is_dominated(double length, double at_start, double at_end) const {
    return exceeds(end, at_start + end) || exceeds(begin, at_end + (length - begin));
  }
};

/// A face laid out over its base, in the coordinates of a window on that side.
struct FaceFrame {
  double base;
  /// The other two sides, which meet at the apex (x, y).
  double start_side;
  double end_side;
  double x;
  double y;

  static FaceFrame of(double base, double start_side, double end_side) {
    const double sum = start_side + end_side;
    const double difference = start_side - end_side;
    // Heron's formula, in factors that do not cancel.
    const double square = (sum + base) * (sum - base) * (base + difference) * (base - difference);
    const double scale = 0.5 / base;
    return {base, start_side, end_side, (difference * sum + base * base) * scale,
            std::sqrt(std::max(square, std::numeric_limits<double>::min())) * scale};
  }

  [[nodiscard]] FaceFrame mirrored() const { return {base, end_side, start_side, base - x, y}; }

  /// Where the line from a window's source to the apex meets the line of the base.
  [[nodiscard]] double foot(const Window& w) const { return x + (w.x - x) * y / (w.y + y); }

  /// The distance of the apex along that line.
  [[nodiscard]] double straight_to_apex(const Window& w) const {
    return w.offset + std::sqrt((x - w.x) * (x - w.x) + (y + w.y) * (y + w.y));
  }

  /// The distance of the apex by a path that bends at the point `t` of the base.
  [[nodiscard]] double bent_to_apex(const Window& w, double t) const {
    return w.at(t) + std::sqrt((x - t) * (x - t) + y * y);
  }

  /// What a window lights of the start side, measured from the base. Requires `foot` > `w.begin`.
  [[nodiscard]] Window onto_start_side(const Window& w, double foot) const {
    const double scale = 1 / start_side;
    const double cosine = x * scale;
    const double sine = y * scale;
    const double along = w.x * cosine - w.y * sine;
    const double behind = w.x * sine + w.y * cosine;
    const auto hit = [&](double t) {
      const double climb = std::max(behind - t * sine, std::numeric_limits<double>::min());
      const double place = t * cosine + (t * cosine - along) * t * sine / climb;
      return std::min(std::max(place, 0.0), start_side);
    };
    const double last = foot <= w.end ? start_side : hit(w.end);
    return {hit(w.begin), last, along, behind, w.offset, w.error, w.label};
  }

  /// Likewise for the end side. Requires `foot` < `w.end`.
  [[nodiscard]] Window onto_end_side(const Window& w, double foot) const {
    return mirrored().onto_start_side(w.mirrored(base), base - foot);
  }
};

}  // namespace isofront
