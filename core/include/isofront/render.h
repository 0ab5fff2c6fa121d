// A picture of a distance field on its surface.
#pragma once

#include "isofront/isofront.h"

namespace isofront {

struct RenderOptions {
  enum class Axis { kX, kY, kZ };
  /// From pale yellow at the sources: through green to blue, or through orange to violet.
  enum class ColourMap { kLagoon, kEmber };

  unsigned width = 1600;
  unsigned height = 1200;
  /// The camera's angles in degrees, round the up axis and above the horizon. By default it looks
  /// at the sources, and a flat mesh is seen from above.
  std::optional<double> azimuth;
  std::optional<double> elevation;
  std::optional<Axis> up;
  double zoom = 1;
  /// About this many, at round distances; 0 draws none.
  unsigned isolines = 30;
  ColourMap colour_map = ColourMap::kLagoon;
  bool legend = true;
};

/// Draws a mesh file or a cache, coloured by a file of `distances`, as a PNG.
Report render(const std::filesystem::path& surface, const std::filesystem::path& distances,
              const std::filesystem::path& picture, const RenderOptions& options = {},
              const Resources& resources = {});

}  // namespace isofront
