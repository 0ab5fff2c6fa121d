// Brings a region into memory and cuts it into patches.
#pragma once

#include <array>
#include <vector>

#include "core/store/as_read_file.h"
#include "core/store/intrinsic_face.h"
#include "core/store/regions.h"

namespace isofront {

/// One region's vertices in store order, with what their faces need to know.
struct Region {
  uint32_t index = 0;
  uint32_t first = 0;  ///< Its first id, as a `RegionId` and as a `StoreId`.
  Partition patches;
  io::Array<PlacedVertex> vertices;
  io::Array<uint32_t> position;  ///< By arrival.
  io::Array<uint32_t> open_until;
  io::Array<double> mollification;
  io::Grant triangle_grant;
  std::vector<std::vector<PatchTriangle>> triangles;  ///< By patch.
  io::Grant sorting_grant;                            ///< Held until it is loaded.

  [[nodiscard]] bool holds(uint32_t id) const { return id - first < vertices.size(); }
  [[nodiscard]] Corner corner(uint32_t v) const {
    return {vertices[v].point, StoreId{first + v}, open_until[v], mollification[v]};
  }
  [[nodiscard]] std::span<PlacedVertex> vertices_of(uint32_t begin, uint32_t end) const {
    return vertices.span().subspan(patches.first(begin), patches.first(end) - patches.first(begin));
  }
};

/// Only `reserve` takes from the budget, so `load` may run beside work that plans with the rest.
class RegionLoader {
 public:
  RegionLoader(Regions& regions, Workspace& work);

  /// What `reserve` takes. It does not depend on the thread count.
  [[nodiscard]] size_t bytes_for(uint32_t r) const;
  [[nodiscard]] Region reserve(uint32_t r);
  /// Fills in the vertices, their positions, and the triangles that lie within one patch.
  void load(Region& region);

  /// Calls `visit(std::span<RegionTriangle>)` with the other triangles of the region last loaded.
  template <class Visit>
  void drain_crossings(Visit visit) {
    crossings_.drain(0, visit);
  }

 private:
  [[nodiscard]] size_t triangle_bytes(uint32_t r) const;
  [[nodiscard]] size_t sorting_bytes() const;
  void load_vertices(Region& region);
  void load_triangles(Region& region);

  Regions& regions_;
  Workspace& work_;
  io::Buckets<RegionTriangle> crossings_;
};

}  // namespace isofront
