// Where to put the camera.
#pragma once

#include "core/render/camera.h"
#include "core/render/find_sources.h"
#include "core/render/sketch.h"
#include "io/mesh/mesh_metadata.h"
#include "isofront/isofront.h"

namespace isofront {

/// Fits the surface into the viewport. Angles that the options leave open are chosen to show much
/// of it, and the sources face on; a terrain has north at the top. `largest` is the largest finite
/// distance.
Camera choose_view(const Sketch& sketch, const io::MeshMetadata& mesh, const SourceMarks& sources,
                   float largest, const RenderOptions& options, Viewport viewport);

}  // namespace isofront
