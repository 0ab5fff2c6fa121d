#include "core/subdivide/parents.h"

#include <algorithm>

#include "io/external/external_sort.h"
#include "io/external/lookup.h"

namespace isofront {
namespace {

struct Keyed {
  uint64_t key;
  uint64_t value;

  bool operator<(const Keyed& other) const { return key < other.key; }
};

uint64_t edge_key(FileId a, FileId b) {
  return static_cast<uint64_t>(std::min(a, b)) << 32 | static_cast<uint64_t>(std::max(a, b));
}

}  // namespace

Parents number_edges(const io::Spill<Triangle>& triangles, Workspace& work) {
  const uint64_t sides = 3 * triangles.size();
  io::ExternalSort<Keyed> sides_by_edge(work.scratch(), sides, work.working_set(0.3));
  uint64_t side = 0;
  io::for_each(triangles, [&](const Triangle& corners) {
    for (size_t i = 0; i < 3; ++i) {
      sides_by_edge.push({edge_key(corners[i], corners[(i + 1) % 3]), side++});
    }
  });

  Parents parents(work.scratch());
  io::ExternalSort<Keyed> edges_by_side(work.scratch(), sides, work.working_set(0.3));
  uint64_t last_key = UINT64_MAX;
  sides_by_edge.drain([&](const Keyed& found) {
    if (std::exchange(last_key, found.key) != found.key) {
      parents.edges.push({static_cast<FileId>(found.key >> 32), static_cast<FileId>(found.key)});
    }
    edges_by_side.push({found.value, parents.edges.size() - 1});
  });

  io::SpillCursor<Triangle> corners(triangles, work.budget());
  std::array<uint32_t, 3> edges{};
  edges_by_side.drain([&](const Keyed& found) {
    edges[found.key % 3] = static_cast<uint32_t>(found.value);
    if (found.key % 3 == 2) parents.faces.push({corners.next(), edges});
  });
  return parents;
}

io::Spill<ParentPoints> locate_parents(const Parents& parents, const io::Spill<Point>& points,
                                       Workspace& work) {
  const auto for_each_parent = [&](auto visit) {
    io::for_each(parents.edges, visit);
    io::for_each(parents.faces, [&](const ParentFace& face) { visit(face.corners); });
  };
  io::Lookup<Point> positions(points, work.scratch(), work.working_set(0.6));
  positions.prepare([&](auto ask) {
    for_each_parent([&](std::span<const FileId> ids) {
      for (const FileId id : ids) ask(static_cast<uint64_t>(id));
    });
  });
  io::Spill<ParentPoints> located(work.scratch());
  for_each_parent([&](std::span<const FileId> ids) {
    ParentPoints corners{};
    for (size_t i = 0; i < ids.size(); ++i)
      corners[i] = positions.next(static_cast<uint64_t>(ids[i]));
    located.push(corners);
  });
  return located;
}

}  // namespace isofront
