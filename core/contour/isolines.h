// Isolines of a field that is linear on each triangle: marching triangles, patch by patch.
#pragma once

#include "core/surface/surface_field.h"
#include "io/polylines/polylines.h"

namespace isofront {

/// The lines of the rising `levels`, in that order. Each is as long as it can be: it ends only at a
/// boundary, at a non-manifold edge or where the field is infinite. Where the faces are wound
/// alike, the lower values lie on its left.
io::Polylines trace_isolines(SurfaceField& field, std::span<const double> levels, Workspace& work);

}  // namespace isofront
