// Triangulating one polygon inside its outline.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "io/memory/budget.h"
#include "io/mesh/mesh_types.h"

namespace isofront {

/// Whether a quadrilateral should be cut from corner 0 to corner 2, and not from 1 to 3. Where
/// both cuts are inside, it is the first, or if asked the `shorter`.
bool cuts_from_first_corner(std::span<const Point> quad, bool shorter);

/// Calls `add(a, b, c)` with the positions in `polygon` of n − 2 triangles, wound like it. If its
/// outline does not cross itself, seen along its mean normal, they cover it exactly. It may touch
/// itself, as where a hole is joined to the rim. Anything else still gives n − 2 triangles.
void clip_ears(std::span<const Point> polygon, io::Budget& budget,
               const std::function<void(uint32_t, uint32_t, uint32_t)>& add);

}  // namespace isofront
