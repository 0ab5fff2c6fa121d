#include "core/ingest/weld.h"

#include <optional>
#include <tuple>

#include "core/ingest/close_pairs.h"
#include "core/ingest/linked_groups.h"
#include "io/external/external_sort.h"
#include "io/external/lookup.h"

namespace isofront {
namespace {

/// The first vertex at each one's position; nothing if all differ.
std::optional<io::Spill<FileId>> find_originals(const io::Spill<Point>& points, Workspace& work) {
  const io::Spill<Alias> links = link_close_points(points, 0, work);
  if (links.size() == 0) return {};
  return smallest_linked(links, points.size(), work);
}

std::span<FileId> ids_of(FileId& id) { return {&id, 1}; }
std::span<FileId> ids_of(Triangle& triangle) { return triangle; }

/// Replaces every id in `records` by its entry in `table`.
template <class Record>
void renumber(io::Spill<Record>& records, const io::Spill<FileId>& table, Workspace& work) {
  io::Lookup<FileId> lookup(table, work.scratch(), work.working_set(0.6));
  lookup.prepare([&](auto ask) {
    io::for_each(records, [&](Record record) {
      for (const FileId id : ids_of(record)) ask(static_cast<uint64_t>(id));
    });
  });
  io::Spill<Record> renumbered(work.scratch());
  io::for_each(records, [&](Record record) {
    for (FileId& id : ids_of(record)) id = lookup.next(static_cast<uint64_t>(id));
    renumbered.push(record);
  });
  records = std::move(renumbered);
}

struct SortedAlias : Alias {
  bool operator<(const SortedAlias& other) const {
    return std::tie(original, copy) < std::tie(other.original, other.copy);
  }
};

}  // namespace

void weld_vertices(SpilledMesh& mesh, const io::Spill<Alias>& links, Workspace& work) {
  if (links.size() == 0) return;
  const io::Spill<FileId> originals = smallest_linked(links, mesh.points.size(), work);
  renumber(mesh.triangles, originals, work);

  io::ExternalSort<SortedAlias> aliases(work.scratch(), originals.size(), work.working_set(0.5));
  uint32_t next = 0;
  io::for_each(originals, [&](FileId original) {
    if (const FileId id{next++}; original != id) aliases.push({{original, id}});
  });
  aliases.drain([&](const Alias& alias) { mesh.aliases.push(alias); });
}

void merge_equal_points(SpilledMesh& mesh, Workspace& work) {
  auto originals = find_originals(mesh.points, work);
  if (!originals) return;

  io::Spill<FileId> ranks(work.scratch());  // Of the originals among themselves.
  {
    io::Spill<Point> kept(work.scratch());
    io::SpillCursor<Point> points(mesh.points, work.budget());
    io::for_each(*originals, [&](FileId original) {
      const Point& point = points.next();
      const bool is_first = static_cast<uint64_t>(original) == ranks.size();
      ranks.push(static_cast<FileId>(kept.size()));
      if (is_first) kept.push(point);
    });
    mesh.points = std::move(kept);
  }
  renumber(*originals, ranks, work);
  renumber(mesh.triangles, *originals, work);
}

}  // namespace isofront
