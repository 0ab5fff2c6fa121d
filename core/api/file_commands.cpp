#include "core/api/file_commands.h"

#include "core/api/shortest_path.h"
#include "core/path/write_path.h"
#include "core/subdivide/subdivide.h"
#include "io/mesh/output_formats.h"
#include "io/polylines/polylines.h"

namespace isofront {

GeodesicPath write_shortest_path(const io::Path& cache, const PathStart& start,
                                 const io::Path& output, const Sources& sources,
                                 const io::Path& field, const SolveOptions& options,
                                 Resources resources) {
  io::output_format(output, io::Content::kPolyline);
  const io::MeshMetadata mesh = CacheFiles::open(cache).store->metadata();
  io::check_polyline_path(output, mesh);
  if (resources.scratch.empty()) resources.scratch = io::directory_of(output);
  GeodesicPath path = find_path(cache, start, sources, field, options, resources);
  write_path(path, output, mesh, resources);
  return path;
}

Report write_subdivided(const io::Path& mesh, const io::Path& output, unsigned split, bool shuffle,
                        const Resources& resources) {
  const MeshCounts counts = subdivide(mesh, output, split, shuffle, resources);
  return {.mesh = {.vertices = counts.vertices, .triangles = counts.triangles}};
}

}  // namespace isofront
