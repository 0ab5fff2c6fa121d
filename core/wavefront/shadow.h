// The directions behind a saddle or a boundary vertex that no straight line past it reaches.
#pragma once

#include "core/geometry/angle_sums.h"
#include "core/geometry/unfold.h"
#include "core/wavefront/half_edges.h"

namespace isofront {

/// Angles are kept as vectors (cosine, sine) of any length, which add by complex multiplication.
/// That is several times as fast as trigonometry.
inline Flat add_angles(Flat a, Flat b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/// The angle at the apex.
inline Flat apex_angle(const FaceFrame& face) {
  return Flat{face.start_side * face.start_side - face.x * face.base, face.base * face.y} *
         (1 / (face.start_side * face.end_side));
}

/// Where the ray from the apex meets the base, if it makes this angle with the start side.
inline double ray_to_base(const FaceFrame& face, Flat angle) {
  const double t =
      face.start_side * face.start_side * angle.y / (angle.y * face.x + angle.x * face.y);
  return t > 0 ? std::min(t, face.base) : 0;
}

/// Calls `light(wedge, face, begin, end)` for the part of each base that lies in the shadow, from
/// half a turn past the `arrival` on, in the direction of the `wedge` through which that came.
template <class Light>
void sweep_shadow(const HalfEdges& patch, Wedge wedge, const Window& arrival, double width,
                  Light light) {
  // Below this, a short series bounds the tangent.
  constexpr double kNarrow = 0.25;

  FaceFrame face = patch.frame(wedge);
  const Flat to_source{(wedge.forward ? arrival.x : face.base - arrival.x) - face.x,
                       -arrival.y - face.y};
  const Flat to_exit{face.base - face.x, -face.y};
  Flat turned{dot(to_source, to_exit), std::max(cross(to_source, to_exit), 0.0)};
  const HalfEdge first = wedge.base;
  for (;;) {
    if (!patch.turn(wedge)) return;
    face = patch.frame(wedge);
    const Flat further = add_angles(turned, apex_angle(face));
    if (further.y <= 0) break;
    if (wedge.base == first) return;
    turned = further;
  }

  Flat from{-turned.x, turned.y};
  for (;;) {
    const Flat whole = apex_angle(face);
    const Flat rest{dot(from, whole), cross(from, whole)};
    const double begin = ray_to_base(face, from);
    if (width < kNarrow) {
      const Flat narrow{1, width * (1 + 0.4 * width * width)};
      if (cross(narrow, rest) > 0 && rest.y > 0) {
        return light(wedge, face, begin, ray_to_base(face, add_angles(from, narrow)));
      }
    }
    const double room = std::atan2(std::max(rest.y, 0.0), rest.x);
    if (width < room) {
      const Flat to = add_angles(from, {std::cos(width), std::sin(width)});
      return light(wedge, face, begin, ray_to_base(face, to));
    }
    light(wedge, face, begin, face.base);
    if (wedge.base == first || !patch.turn(wedge)) return;
    face = patch.frame(wedge);
    width -= room;
    from = {1, 0};
  }
}

/// The whole shadow of the apex of `base`, a manifold vertex, which the `arrival` has reached.
template <class Light>
void for_each_shadow_part(const HalfEdges& patch, HalfEdge base, const Window& arrival,
                          Light light) {
  const float shadow = patch.vertices[patch.apex(base)].shadow;
  sweep_shadow(patch, {base, true}, arrival, shadow + kAngleSumError, light);
  if (shadow == HalfEdges::Vertex::kToBoundary) {
    sweep_shadow(patch, {base, false}, arrival, shadow, light);
  }
}

}  // namespace isofront
