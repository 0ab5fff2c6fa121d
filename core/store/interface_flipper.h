// Finishes the Delaunay triangulation between patches.
#pragma once

#include "core/runtime/workspace.h"
#include "core/store/intrinsic_face.h"
#include "io/external/spill.h"

namespace isofront {

/// Holds the faces that cross between patches and the thin collars that patches could not finish
/// alone. After each region it flips them, and keeps those that wait for a later region.
class InterfaceFlipper {
 public:
  /// Steiner vertices get the ids from `vertices` on. Finished faces go to `finished`.
  InterfaceFlipper(uint64_t vertices, uint64_t triangles, bool delaunay,
                   io::Spill<FinishedFace>& finished, Workspace& work);

  void add(const Face& face);
  /// Call when every face of the first `regions_done` regions has been added.
  void settle(uint32_t regions_done);

  [[nodiscard]] uint32_t steiner_vertices() const { return next_steiner_ - first_steiner_; }

 private:
  void give_up();

  bool delaunay_;
  io::Spill<FinishedFace>& finished_;
  Workspace& work_;
  io::Grant grant_;
  std::vector<Face> faces_;
  EdgeSerials serials_{EdgeSerials::kInterfaces};
  uint32_t first_steiner_;
  uint32_t next_steiner_;
  uint32_t regions_done_ = 0;
  bool overflowed_ = false;
};

}  // namespace isofront
