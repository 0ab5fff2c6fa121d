#include "io/polylines/polylines.h"

#include "io/fields/write_distances.h"
#include "io/mesh/output_formats.h"
#include "io/polylines/text_output.h"
#include "io/raster/georeference.h"
#include "isofront/error.h"

namespace isofront::io {

void check_polyline_path(const Path& path, const MeshMetadata& metadata) {
  if (output_format(path, Content::kPolyline).extension == ".geojson" &&
      !(metadata.raster && Georeference(*metadata.raster).is_placed())) {
    throw UsageError(fmt::format(
        "cannot write {}: GeoJSON needs map coordinates, and the mesh is not from a georeferenced "
        "GeoTIFF; end the name with .obj or .vtp",
        path.string()));
  }
  check_writable(path);
}

StagedFile write_polylines(const Polylines& polylines, const Path& path,
                           const PolylineContext& context) {
  check_polyline_path(path, context.metadata);
  StagedFile staged(path);
  TextOutput out(staged.file());
  const std::string extension = extension_of(path);
  if (extension == ".obj") write_obj_lines(polylines, context, out);
  if (extension == ".vtp") write_vtp_lines(polylines, out);
  if (extension == ".geojson") write_geojson_lines(polylines, context, out);
  out.flush();
  return staged;
}

}  // namespace isofront::io
