#include "core/ingest/ingest.h"

#include "io/error.h"
#include "io/mesh/read_mesh.h"

namespace isofront {

SpilledMesh ingest_mesh(const io::Path& path, std::optional<double> weld, Workspace& work) {
  io::ByteSource source(path, work.budget());
  const io::ReadOptions options{.spare_bytes = work.window(0.125),
                                .disk_per_vertex = 200,
                                .warn = [&](const std::string& text) { work.warn(text); }};
  io::RawMesh raw = work.execute([&] { return io::read_mesh(source, work.scratch(), options); });
  if (weld || raw.repeats_points || raw.polygon_sizes.size() > 0) {
    source.fail("welding, STL and polygons are not supported");
  }
  SpilledMesh mesh(work.scratch());
  mesh.points = std::move(raw.points);
  mesh.triangles = std::move(raw.triangles);
  return mesh;
}

}  // namespace isofront
