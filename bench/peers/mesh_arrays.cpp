#include "bench/peers/mesh_arrays.h"

#include "core/ingest/ingest.h"
#include "core/subdivide/subdivide.h"

namespace isofront::bench {

using Counts = std::array<uint64_t, 2>;

void export_mesh(const io::Path& mesh, const io::Path& arrays, const io::Path& obj) {
  if (!obj.empty()) subdivide(mesh, obj, 1, false);

  Workspace work({}, io::directory_of(arrays));
  const SpilledMesh spilled = ingest_mesh(mesh, {}, work);
  const io::File file = io::File::create(arrays, arrays);
  uint64_t offset = 0;
  const auto append = [&](auto records) {
    file.write_at(offset, std::as_bytes(records));
    offset += records.size_bytes();
  };
  const Counts counts{spilled.points.size(), spilled.triangles.size()};
  append(std::span(counts));
  spilled.points.for_each_run(append);
  spilled.triangles.for_each_run(append);
}

reference::Mesh read_mesh_arrays(const io::Path& arrays) {
  const io::File file = io::File::open(arrays);
  uint64_t offset = 0;
  const auto fill = [&](auto& records) {
    file.read_at(offset, std::as_writable_bytes(std::span(records)));
    offset += std::span(records).size_bytes();
  };
  Counts counts{};
  fill(counts);
  reference::Mesh mesh{std::vector<Point>(counts[0]), std::vector<reference::Corners>(counts[1])};
  fill(mesh.points);
  fill(mesh.triangles);
  return mesh;
}

}  // namespace isofront::bench
