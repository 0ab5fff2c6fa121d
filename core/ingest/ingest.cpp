#include "core/ingest/ingest.h"

#include "core/ingest/arrays.h"
#include "core/ingest/close_cracks.h"
#include "core/ingest/close_pairs.h"
#include "core/ingest/polygons.h"
#include "core/ingest/weld.h"
#include "io/mesh/read_mesh.h"

namespace isofront {
namespace {

io::RawMesh read_file(const io::Path& path, uint64_t disk_per_vertex, std::optional<double> z_scale,
                      Workspace& work) {
  io::ByteSource source(path, work.budget(), work.scratch().meter);
  const io::ReadOptions options{.spare_bytes = work.working_set(0.125),
                                .disk_per_vertex = disk_per_vertex,
                                .warn = [&](const std::string& text) { work.warn(text); },
                                .z_scale = z_scale};
  return work.execute([&] { return io::read_mesh(source, work.scratch(), options); });
}

/// For a format that has no vertices, only positions.
void weld_positions(SpilledMesh& mesh, double tolerance, Workspace& work) {
  merge_equal_points(mesh, work);
  io::Spill<Alias> links = tolerance > 0 ? link_close_points(mesh.points, tolerance, work)
                                         : io::Spill<Alias>(work.scratch());
  link_across_cracks(mesh, links, work);
  weld_vertices(mesh, links, work);
}

}  // namespace

SpilledMesh ingest_mesh(const MeshInput& input, std::optional<double> weld, Workspace& work,
                        uint64_t disk_per_vertex, std::optional<double> z_scale) {
  SpilledMesh mesh(work.scratch());
  bool repeats_points = false;
  if (const auto* arrays = std::get_if<MeshView>(&input)) {
    if (z_scale)
      throw UsageError("z_scale is for the heights of a GeoTIFF; scale the array instead");
    spill_arrays(*arrays, mesh, work);
  } else {
    io::RawMesh raw = read_file(std::get<io::Path>(input), disk_per_vertex, z_scale, work);
    triangulate_polygons(raw, work);
    mesh.points = std::move(raw.points);
    mesh.triangles = std::move(raw.triangles);
    mesh.metadata = std::move(raw.metadata);
    repeats_points = raw.repeats_points;
  }
  if (repeats_points) {
    weld_positions(mesh, weld.value_or(0), work);
  } else if (weld) {
    weld_vertices(mesh, link_close_points(mesh.points, *weld, work), work);
  }
  return mesh;
}

}  // namespace isofront
