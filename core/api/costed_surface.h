// What a solve with a cost runs on.
#pragma once

#include <optional>

#include "core/api/cache.h"
#include "core/stream/costs.h"

namespace isofront {

/// A cache's surface with a cost on it. Flipped edges may cross a barrier, so if there is one, the
/// surface is preprocessed again in scratch, without the barrier's faces.
class CostedSurface {
 public:
  /// Empty `sources` are the cache's. They must outlive it, and may change unless they have the
  /// boundary.
  CostedSurface(const CacheFiles& cache, const Sources& sources, const VertexValues& cost,
                Workspace& work);

  /// For all of a solve with any cost.
  static size_t least_budget(const CacheFiles& cache, const Sources& sources);

  [[nodiscard]] const CacheFiles& cache() const { return barred_ ? *barred_ : whole_; }
  /// A boundary among them is the mesh's own, and never the rim of a barrier.
  [[nodiscard]] const Sources& sources() const { return listed_ ? *listed_ : given_; }
  [[nodiscard]] const Sources& given_sources() const { return given_; }
  [[nodiscard]] const CostList& list() const { return list_; }
  [[nodiscard]] const Costs& costs() const { return *costs_; }

  /// From a label among `sources()` to that among the sources that were given.
  [[nodiscard]] int32_t given_label(int32_t label) const;

 private:
  void list_boundary(Workspace& work);
  void remove_barriers(Workspace& work);

  const CacheFiles& whole_;
  const Sources& given_;
  std::optional<Sources> listed_;  // With the boundary as vertices.
  CostList list_;
  io::Grant boundary_grant_;
  io::Grant whole_tables_;
  std::optional<CacheFiles> barred_;
  std::optional<Costs> costs_;
};

}  // namespace isofront
