// The events with which the wavefront starts from its sources.
#pragma once

#include "core/store/mesh_store.h"
#include "core/surface/locate_point.h"
#include "core/wavefront/propagation.h"

namespace isofront {

/// The arrivals at each patch's own vertices and its halo. A patch that nothing has reached has no
/// page.
class Arrivals {
 public:
  Arrivals(const PatchFile& patches, Scheduler& scheduler)
      : pages_(scheduler.field<Arrival>([&patches](size_t p) { return patches[p].vertices(); })) {}

  [[nodiscard]] io::PagedField<Arrival>& pages() const { return *pages_; }

  [[nodiscard]] io::Pinned<std::span<Arrival>> write(PieceId patch) const {
    if (!pages_->exists(patch)) std::ranges::fill(pages_->write(patch), Arrival{});
    return pages_->write(patch);
  }

 private:
  Field<Arrival> pages_;
};

/// A source vertex radiates, a source point lights its face, and a boundary that is a source sends
/// a straight front from each edge. `points` are the sources' points, located.
Wakes start_wavefront(const MeshStore& store, const Sources& sources,
                      std::span<const LocatedPoint> points, Scheduler& scheduler,
                      const Arrivals& arrivals, Backlog& backlog);

}  // namespace isofront
