#include "core/store/find_cracks.h"

#include "io/external/spill_cursor.h"

namespace isofront {

Cracks find_cracks(const io::Spill<BoundaryEnd>& ends, double unit, const AsReadFile& as_read,
                   const PatchFile& patches, Workspace& work) {
  if (ends.size() == 0) return {};
  CrackFinder finder(work);
  {
    io::Pager pager(work.budget());  // It has no capacity, so it keeps no block.
    auto geometry = as_read.geometry(pager, [&](size_t p) { return patches[p].owned; });
    io::SpillCursor<BoundaryEnd> cursor(ends, work.budget());
    for (std::optional<BoundaryEnd> end = cursor.next(); end;) {
      const PieceId p = end->patch;
      const io::Grant block = work.budget().take(2 * geometry.footprint(p), "a part of the mesh");
      const auto patch = geometry.read(p);
      for (; end && end->patch == p;
           end = cursor.done() ? std::nullopt : std::optional(cursor.next())) {
        // Any number that tells the vertices apart will do for an id.
        finder.add(static_cast<FileId>(end->id), patch.point(end->vertex),
                   static_cast<float>(end->length * unit));
      }
    }
  }
  return finder.finish();
}

}  // namespace isofront
