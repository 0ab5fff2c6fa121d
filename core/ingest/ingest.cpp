#include "core/ingest/ingest.h"

#include "core/ingest/arrays.h"
#include "core/ingest/polygons.h"
#include "core/ingest/weld.h"
#include "io/mesh/read_mesh.h"

namespace isofront {
namespace {

io::RawMesh read_file(const io::Path& path, uint64_t disk_per_vertex, Workspace& work) {
  io::ByteSource source(path, work.budget(), work.scratch().meter);
  const io::ReadOptions options{.spare_bytes = work.working_set(0.125),
                                .disk_per_vertex = disk_per_vertex,
                                .warn = [&](const std::string& text) { work.warn(text); }};
  return work.execute([&] { return io::read_mesh(source, work.scratch(), options); });
}

}  // namespace

SpilledMesh ingest_mesh(const MeshInput& input, std::optional<double> weld, Workspace& work,
                        uint64_t disk_per_vertex) {
  SpilledMesh mesh(work.scratch());
  bool repeats_points = false;
  if (const auto* arrays = std::get_if<MeshView>(&input)) {
    spill_arrays(*arrays, mesh, work);
  } else {
    io::RawMesh raw = read_file(std::get<io::Path>(input), disk_per_vertex, work);
    triangulate_polygons(raw, work);
    mesh.points = std::move(raw.points);
    mesh.triangles = std::move(raw.triangles);
    repeats_points = raw.repeats_points;
  }
  if (repeats_points) merge_equal_points(mesh, work);
  if (weld && (*weld > 0 || !repeats_points)) weld_vertices(mesh, *weld, work);
  return mesh;
}

}  // namespace isofront
