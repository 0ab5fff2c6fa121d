// What a mesh file says beside its vertices and faces, and a result must repeat.
#pragma once

#include <optional>
#include <string>

#include "io/raster/raster_grid.h"
#include "isofront/raster.h"

namespace isofront::io {

struct MeshMetadata {
  std::optional<RasterGrid> raster;
  std::string structure;  ///< GIFTI's name for the part of the body, such as "CortexLeft".
  uint64_t masked = 0;    ///< 1 if a mask has removed vertices, which are then unused on purpose.
};

}  // namespace isofront::io
