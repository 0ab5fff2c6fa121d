#include "io/fields/map_writer.h"

#include <fmt/format.h>

#include "io/fields/write_distances.h"
#include "io/mesh/output_formats.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

bool names_gifti(const Path& path) { return extension_of(path) == ".gii"; }

}  // namespace

bool is_map_path(const Path& path) { return find_output_format(path, Content::kMap) != nullptr; }

void check_map_path(const Path& path) {
  const std::string kind = extension_of(path.stem());
  if (names_gifti(path) && (kind == ".surf" || kind == ".label")) {
    throw UsageError(fmt::format(
        "viewers would take {} for a {}; end its name with .func.gii or .shape.gii", path.string(),
        kind == ".surf" ? "surface" : "parcellation with a table of names"));
  }
  check_writable(path);
}

void check_map_fits(const Path& path, const MeshMetadata& metadata) {
  if (!is_map_path(path) || names_gifti(path) || metadata.raster) return;
  throw UsageError(fmt::format(
      "cannot write {}: a raster needs a grid, and the mesh is not from a GeoTIFF; end the name "
      "with {}",
      path.string(), extensions_for(Content::kValues)));
}

std::unique_ptr<MapWriter> make_map_writer(const Path& path, const MapShape& shape,
                                           Budget& budget) {
  return (names_gifti(path) ? make_gifti_writer : make_geotiff_writer)(path, shape, budget);
}

}  // namespace isofront::io
