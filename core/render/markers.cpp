#include "core/render/markers.h"

namespace isofront {
namespace {

/// In pens.
constexpr double kLargestDot = 9;
constexpr double kSmallestDot = 1.5;
constexpr double kLineRadius = 2.5;
constexpr double kRingLineRadius = 1.3;
/// The white rim, as a share of the radius.
constexpr double kRim = 0.3;
/// More dots than this shrink, so that together they cover the same area, and have no rings.
constexpr double kFewDots = 30;
/// A line shows through surface that is up to this many radii in front of it, so that a slope
/// does not cut it in half.
constexpr double kDepthBias = 4;

Flat spot_of(const Point& place) {
  return {(place[0] + 0.5) / kSamples - 0.5, (place[1] + 0.5) / kSamples - 0.5};
}

/// Whether all of the preview's samples round a place are more than `bias` in front of it.
bool is_hidden(const Point& place, double bias, const Canvas& canvas) {
  const SampleGrid& preview = canvas.preview();
  const double u = place[0] / canvas.preview_stride();
  const double v = place[1] / canvas.preview_stride();
  if (u < 0 || v < 0 || u >= preview.width - 1 || v >= preview.end_row - 1) return false;
  const int x = static_cast<int>(u);
  const int y = static_cast<int>(v);
  return std::min({preview(x, y).depth, preview(x + 1, y).depth, preview(x, y + 1).depth,
                   preview(x + 1, y + 1).depth}) > place[2] + bias;
}

/// The share of a pixel's samples that are not in front of `depth`.
float share_behind(double depth, int x, int y, const SampleGrid& grid) {
  int behind = 0;
  for (int v = kSamples * y; v < kSamples * (y + 1); ++v) {
    for (int u = kSamples * x; u < kSamples * (x + 1); ++u) {
      behind += grid.has(u, v) && grid(u, v).depth <= depth ? 1 : 0;
    }
  }
  return static_cast<float>(behind) / (kSamples * kSamples);
}

}  // namespace

Markers::Markers(const SourceMarks& sources, const Camera& camera, const Canvas& canvas, float pen,
                 Workspace& work)
    : pen_(pen), by_band_(work.scratch(), canvas.bands(), 0) {
  const double crowding = std::max(1.0, static_cast<double>(sources.dots) / kFewDots);
  const double dot_radius = pen * std::max(kSmallestDot, kLargestDot / std::sqrt(crowding));
  io::for_each(sources.marks, [&](const SourceMark& mark) {
    const bool dot = mark.from == mark.to;
    const Point from = camera.project(mark.from);
    const Point to = camera.project(mark.to);
    const Stroke stroke{spot_of(from), spot_of(to), dot ? dot_radius : pen * kLineRadius};
    const double bias = kDepthBias * kSamples * stroke.radius;
    const bool hidden = dot && is_hidden(from, kSamples * stroke.radius, canvas);
    if (hidden && crowding > 1) return;
    any_hidden_ = any_hidden_ || hidden;

    // A dot that is partly visible is drawn whole.
    const Marker marker{
        stroke, dot ? std::array{Box::kFar, Box::kFar} : std::array{from[2] + bias, to[2] + bias},
        hidden};
    const double reach = (1 + kRim) * stroke.radius + 1;
    const auto band_at = [&](double row) {
      return std::clamp<double>(row / canvas.band_rows(), 0, canvas.bands());
    };
    const double end = band_at(std::max(stroke.from.y, stroke.to.y) + reach);
    for (auto band = static_cast<size_t>(band_at(std::min(stroke.from.y, stroke.to.y) - reach));
         static_cast<double>(band) < end; ++band) {
      by_band_.push(band, marker);
    }
  });
}

void Markers::paint(size_t band, const SampleGrid& grid, const PixelRows& rows) {
  Coverage rims(rows);
  Coverage cores(rows);
  const auto add = [&](const Marker& marker) {
    const Stroke& core = marker.stroke;
    if (marker.hidden) {
      const double line = pen_ * kRingLineRadius;
      add_ring(core.from, core.radius - line, line + kRim * core.radius / 2, rows, rims);
      return add_ring(core.from, core.radius - line, line, rows, cores);
    }
    const Stroke rim{core.from, core.to, (1 + kRim) * core.radius};
    for_each_pixel(rim, rows, [&](int x, int y, double along, double away) {
      const auto [first, last] = marker.depths;
      const float shown =
          share_behind(first == last ? first : std::lerp(first, last, along), x, y, grid);
      rims.add(x, y, shown * cover_within(rim.radius, away));
      cores.add(x, y, shown * cover_within(core.radius, away));
    });
  };
  {
    const std::lock_guard lock(mutex_);
    by_band_.drain(band, [&](std::span<const Marker> run) { std::ranges::for_each(run, add); });
  }
  rims.paint(kWhite);
  cores.paint(kSourceRed);
}

void add_ring(Flat centre, double radius, double line_radius, const PixelRows& rows,
              Coverage& coverage) {
  for_each_pixel({centre, centre, radius + line_radius}, rows,
                 [&](int x, int y, double /*along*/, double away) {
                   coverage.add(x, y, cover_within(line_radius, std::abs(away - radius)));
                 });
}

}  // namespace isofront
