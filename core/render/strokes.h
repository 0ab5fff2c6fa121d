// Anti-aliased lines and dots, over a few rows of the picture.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/geometry/vectors.h"
#include "io/image/colour.h"

namespace isofront {

/// A line with round ends, or a dot if the ends are equal. Pixels have their centres at whole
/// numbers, and y is down.
struct Stroke {
  Flat from;
  Flat to;
  double radius = 0;
};

/// Whole rows of the picture, in encoded colour.
struct PixelRows {
  std::span<Rgb> pixels;
  int width = 0;
  int first_row = 0;
  int end_row = 0;

  [[nodiscard]] size_t index(int x, int y) const { return x + width * size_t(y - first_row); }
};

/// Calls `visit(x, y, along, away)` on the pixels of `rows` that the stroke may touch. `along` is
/// the share of the way to its nearest point, and `away` how far that is.
template <class Visit>
void for_each_pixel(const Stroke& stroke, const PixelRows& rows, Visit visit) {
  const auto& [from, to, radius] = stroke;
  const double reach = radius + 1;
  const auto within = [](double place, int first, int end) {
    return static_cast<int>(std::ceil(std::clamp<double>(place, first, end)));
  };
  const int top = within(std::min(from.y, to.y) - reach, rows.first_row, rows.end_row);
  const int bottom = within(std::max(from.y, to.y) + reach, rows.first_row, rows.end_row);
  const int left = within(std::min(from.x, to.x) - reach, 0, rows.width);
  const int right = within(std::max(from.x, to.x) + reach, 0, rows.width);
  const double dx = to.x - from.x;
  const double dy = to.y - from.y;
  const double square = dx * dx + dy * dy;
  for (int y = top; y < bottom; ++y) {
    for (int x = left; x < right; ++x) {
      const double u = x - from.x;
      const double v = y - from.y;
      const double along = square > 0 ? std::clamp((u * dx + v * dy) / square, 0.0, 1.0) : 0;
      const double away = std::sqrt(std::pow(u - along * dx, 2) + std::pow(v - along * dy, 2));
      if (away < reach) visit(x, y, along, away);
    }
  }
}

/// The share of a pixel that is within `radius`, if its centre is so far `away`.
inline float cover_within(double radius, double away) {
  return static_cast<float>(std::clamp(radius + 0.5 - away, 0.0, 1.0));
}

/// The union of shapes in one colour. Overlaps do not darken, and their order does not matter.
class Coverage {
 public:
  explicit Coverage(const PixelRows& rows) : rows_(rows), cover_(rows.pixels.size()) {}

  void add(int x, int y, float cover) {
    float& known = cover_[rows_.index(x, y)];
    known = std::max(known, cover);
  }
  void add(const Stroke& stroke) {
    for_each_pixel(stroke, rows_, [&](int x, int y, double /*along*/, double away) {
      add(x, y, cover_within(stroke.radius, away));
    });
  }

  void paint(Rgb encoded) const {
    for (size_t i = 0; i < cover_.size(); ++i) {
      if (cover_[i] > 0) rows_.pixels[i] = mix(rows_.pixels[i], encoded, cover_[i]);
    }
  }

 private:
  PixelRows rows_;
  std::vector<float> cover_;
};

}  // namespace isofront
