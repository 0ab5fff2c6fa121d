// One pass of the surface through the camera.
#pragma once

#include "core/render/canvas.h"
#include "core/surface/surface_field.h"

namespace isofront {

/// Triangles of a few pixels or less are drawn flat, as they come. The others are sorted on disk
/// to get smooth normals that stop at creases.
void draw_surface(SurfaceField& field, const Camera& camera, Canvas& canvas, Workspace& work);

}  // namespace isofront
