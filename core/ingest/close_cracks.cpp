#include "core/ingest/close_cracks.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "core/ingest/cracks.h"
#include "io/external/external_sort.h"
#include "io/external/lookup.h"

namespace isofront {
namespace {

/// The lower id in the upper half, and the higher in the lower.
using EdgeKey = uint64_t;

template <class Visit>
void for_each_side(const io::Spill<Triangle>& triangles, Visit visit) {
  io::for_each(triangles, [&](const Triangle& triangle) {
    const auto [a, b, c] = std::bit_cast<std::array<uint32_t, 3>>(triangle);
    if (a == b || b == c || c == a) return;
    const auto key = [](uint64_t u, uint64_t v) { return std::min(u, v) << 32U | std::max(u, v); };
    visit(key(a, b));
    visit(key(b, c));
    visit(key(c, a));
  });
}

/// The edges that have one face. Each side toggles its hash in a cell for its lower end, so the
/// cells without such an edge end at 0, and only the sides of the others need sorting.
io::Spill<EdgeKey> find_boundary_edges(const SpilledMesh& mesh, Workspace& work) {
  const uint64_t vertices = mesh.points.size();
  const unsigned shift = std::bit_width(vertices / (work.working_set(0.4) / sizeof(uint32_t) + 1));
  const io::Array<uint32_t> cells(work.budget(), (vertices >> shift) + 1, "finding the boundary");
  const auto cell_of = [&](EdgeKey edge) -> uint32_t& { return cells[edge >> 32U >> shift]; };
  std::ranges::fill(cells, 0);
  for_each_side(mesh.triangles, [&](EdgeKey edge) {
    constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    const uint64_t mixed = edge * kGoldenRatio;
    cell_of(edge) ^= static_cast<uint32_t>((mixed ^ mixed >> 32U) * kGoldenRatio >> 32U);
  });

  io::Spill<EdgeKey> boundary(work.scratch());
  const uint64_t odd_cells = cells.size() - std::ranges::count(cells, 0);
  if (odd_cells == 0) return boundary;
  io::ExternalSort<EdgeKey> sides(work.scratch(), 8 * odd_cells << shift, work.working_set(0.3));
  for_each_side(mesh.triangles, [&](EdgeKey edge) {
    if (cell_of(edge) != 0) sides.push(edge);
  });
  EdgeKey current = 0;
  uint64_t faces = 0;
  sides.drain([&](EdgeKey edge) {
    if (edge != current && std::exchange(faces, 0) == 1) boundary.push(current);
    current = edge;
    ++faces;
  });
  if (faces == 1) boundary.push(current);
  return boundary;
}

struct PlacedEnd {
  Point point;
  FileId id;
  float length;

  bool operator<(const PlacedEnd& other) const { return id < other.id; }
};

void add_ends(const io::Spill<EdgeKey>& edges, const io::Spill<Point>& points, CrackFinder& finder,
              Workspace& work) {
  io::Lookup<Point> lookup(points, work.scratch(), work.working_set(0.4));
  lookup.prepare([&](auto ask) {
    io::for_each(edges, [&](EdgeKey edge) {
      ask(edge >> 32U);
      ask(edge & UINT32_MAX);
    });
  });
  io::ExternalSort<PlacedEnd> ends(work.scratch(), 2 * edges.size(), work.working_set(0.3));
  io::for_each(edges, [&](EdgeKey edge) {
    const Point p = lookup.next(edge >> 32U);
    const Point q = lookup.next(edge & UINT32_MAX);
    const auto length = static_cast<float>(std::min<double>(
        std::numeric_limits<float>::max(), std::hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2])));
    ends.push({p, static_cast<FileId>(edge >> 32U), length});
    ends.push({q, static_cast<FileId>(edge & UINT32_MAX), length});
  });
  ends.drain([&](const PlacedEnd& end) { finder.add(end.id, end.point, end.length); });
}

}  // namespace

void link_across_cracks(const SpilledMesh& mesh, io::Spill<Alias>& links, Workspace& work) {
  const io::Spill<EdgeKey> edges = find_boundary_edges(mesh, work);
  if (edges.size() == 0) return;
  CrackFinder finder(work);
  add_ends(edges, mesh.points, finder, work);
  const Cracks cracks = finder.finish(&links);
  if (cracks.vertices == 0) return;
  work.warn(fmt::format(
      "closed cracks in the STL by welding {} boundary vertices that are within {:g} of another; "
      "each keeps its index",
      cracks.vertices, cracks.weld));
}

}  // namespace isofront
