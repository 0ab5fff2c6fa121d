#include "core/surface/beam.h"

namespace isofront {
namespace {

/// An angle that is zero but for rounding.
constexpr double kGrazing = 1e-12;

/// The triangle of an edge and a point. From positions, since lengths lose a thin face's height.
FaceFrame frame_over(const Point& a, const Point& b, const Point& apex) {
  const Point side = between(a, b);
  const Point to_apex = between(a, apex);
  const double base = norm(side);
  const double height = norm(cross(side, to_apex)) / base;
  return {base, norm(to_apex), distance_between(b, apex), dot(side, to_apex) / base,
          std::max(height, kGrazing * kGrazing * base)};
}

std::optional<Beam> if_open(const Beam& beam) {
  if (!beam.window.is_open(beam.length)) return {};
  return beam;
}

}  // namespace

std::optional<Beam> Beam::across(Stars& stars, const Point& origin, double offset, Edge edge,
                                 StoreId behind) {
  if (edge.is_vertex()) return {};
  const FaceFrame seen = frame_over(stars.point(edge.a), stars.point(edge.b), origin);
  const bool on_edge = seen.x > 0 && seen.x < seen.base;
  if (!on_edge && seen.y <= kGrazing * seen.base) return {};
  return Beam{edge, behind, seen.base, {0, seen.base, seen.x, seen.y, offset}};
}

Passage::Passage(Stars& stars, const Beam& beam, StoreId apex)
    : face(frame_over(stars.point(beam.edge.a), stars.point(beam.edge.b), stars.point(apex))) {
  const auto [a, b] = beam.edge;
  const Window& window = beam.window;
  const double foot = face.foot(window);
  const double margin = kGrazing * window.radius(foot);
  if (foot >= window.begin - margin && foot <= window.end + margin) {
    to_apex = face.straight_to_apex(window);
  }
  if (foot > window.begin) {
    beams[0] = if_open({{a, apex}, b, face.start_side, face.onto_start_side(window, foot)});
  }
  if (foot < window.end) {
    beams[1] = if_open(
        {{apex, b}, a, face.end_side, face.onto_end_side(window, foot).mirrored(face.end_side)});
  }
}

}  // namespace isofront
