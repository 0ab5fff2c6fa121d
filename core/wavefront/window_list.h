// The windows on one edge: their lower envelope, and their merging.
#pragma once

#include <span>
#include <vector>

#include "core/geometry/window.h"

namespace isofront {

/// The widest gap between two windows that merging closes, as a share of their edge. Float lengths
/// turn flat vertices into faint saddles, which open such gaps.
inline double closable_gap(double tolerance) { return std::clamp(tolerance / 4, 1e-5, 2.5e-4); }

/// An error of this share of the tolerance is not worth any work.
inline constexpr double kNegligible = 1e-3;

class WindowList {
 public:
  explicit WindowList(double tolerance) : tolerance_(tolerance) {}

  void clear() { windows_.clear(); }
  void add(const Window& window) { windows_.push_back(window); }
  [[nodiscard]] std::span<const Window> windows() const { return windows_; }

  /// Cuts the windows down to where each is the lowest, in their order along an edge of `length`.
  void keep_lower_envelope(double length);

  /// Replaces neighbours of one label by a single window, after Surazhsky et al., "Fast exact and
  /// approximate geodesics on meshes" (2005). No window's error exceeds the tolerance times its
  /// distance, and one edge adds no more than the tolerance times its length.
  void merge(double length);

 private:
  [[nodiscard]] bool overlaps(const Window& first, const Window& second, double length) const;
  void insert(const Window& window, double length);
  void append_lower(const Window& held, const Window& added, double begin, double end, double tie);
  void append(const Window& window, double begin, double end);

  double tolerance_;
  std::vector<Window> windows_;
  std::vector<Window> arrived_;
  std::vector<Window> overlapped_;
};

}  // namespace isofront
