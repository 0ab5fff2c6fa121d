// From samples of the surface to the colour of a pixel.
#pragma once

#include "core/render/occlusion.h"
#include "core/render/scale.h"

namespace isofront {

/// The encoded colour of the pixel at x and y: the lit field with its isolines, on white. `grid`
/// has the pixel's samples and those next to them.
Rgb shade_pixel(int x, int y, const SampleGrid& grid, const Occlusion& occlusion,
                const Scale& scale);

}  // namespace isofront
