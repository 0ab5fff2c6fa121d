#include "core/ingest/polygons.h"

#include "core/ingest/ear_clipping.h"
#include "io/external/lookup.h"

namespace isofront {

void triangulate_polygons(io::RawMesh& mesh, Workspace& work) {
  uint32_t largest = 0;
  io::for_each(mesh.polygon_sizes, [&](uint32_t size) { largest = std::max(largest, size); });
  if (largest == 0) return;

  io::Lookup<Point> positions(mesh.points, work.scratch(), work.working_set(0.5));
  const uint64_t disk_per_corner =
      sizeof(Triangle) / 2 + (positions.resident() ? 0 : sizeof(Point));
  io::require_disk(work.scratch().directory, mesh.polygon_corners.size() * disk_per_corner,
                   "triangulating the polygons");
  positions.prepare([&](auto ask) {
    io::for_each(mesh.polygon_corners, [&](FileId id) { ask(static_cast<uint64_t>(id)); });
  });

  io::SpillCursor<FileId> corners(mesh.polygon_corners, work.budget());
  const io::Array<FileId> ids(work.budget(), largest, "a large polygon");
  const io::Array<Point> outline(work.budget(), largest, "a large polygon");
  const auto add = [&](uint32_t a, uint32_t b, uint32_t c) {
    mesh.triangles.push({ids[a], ids[b], ids[c]});
  };
  io::for_each(mesh.polygon_sizes, [&](uint32_t size) {
    for (uint32_t i = 0; i < size; ++i) {
      ids[i] = corners.next();
      outline[i] = positions.next(static_cast<uint64_t>(ids[i]));
    }
    if (size > 4) return clip_ears(outline.span().first(size), work.budget(), add);
    const uint32_t from =
        cuts_from_first_corner(outline.span(), mesh.cuts_shorter_diagonal) ? 0 : 1;
    add(from, from + 1, from + 2);
    add(from, from + 2, (from + 3) % 4);
  });
}

}  // namespace isofront
