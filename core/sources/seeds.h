// The vertices that the distance starts from.
#pragma once

#include "core/store/mesh_store.h"
#include "core/surface/locate_point.h"

namespace isofront {

/// A source vertex, or one of the vertices round a source point. Its layout is the format's.
struct Seed {
  FileId vertex{};
  int32_t label = 0;
  float distance = 0;  ///< In the store's unit.
};

/// Throws, naming the first source that a mesh of so many vertices cannot have.
void check_sources(const Sources& sources, uint64_t vertices);
/// Likewise, and checks points and masks against the map that the `mesh` has or lacks.
void check_sources(const Sources& sources, uint64_t vertices, const io::MeshMetadata& mesh);

/// Finds the source points on the surface, and warns of those that are far from it.
std::vector<LocatedPoint> locate_source_points(const MeshStore& store, const Sources& sources,
                                               Workspace& work);

/// Adds the seeds round one point. `unit` is the store's.
void append_seeds(const LocatedPoint& point, size_t label, double unit, std::vector<Seed>& seeds);

/// The seeds round each of the source points.
std::vector<Seed> seeds_of_points(const MeshStore& store, const Sources& sources, Workspace& work);

class Seeds {
 public:
  /// Takes a welded vertex for its original. A vertex keeps the nearest of its sources, and of
  /// equals the first.
  Seeds(const MeshStore& store, const Sources& sources, std::span<const Seed> of_points,
        io::Budget& budget);

  static size_t bytes_for(const Sources& sources);
  /// What the sources add to a stage's least budget: the stage takes its shares of that too.
  static size_t least_budget(const Sources& sources) { return 2 * bytes_for(sources); }

  /// By vertex. The boundary is not among them.
  [[nodiscard]] std::span<const Seed> listed() const { return seeds_.span().first(count_); }
  [[nodiscard]] const Seed* find(FileId vertex) const;
  /// The seed of a vertex of level 0.
  [[nodiscard]] Seed of(FileId vertex) const;

 private:
  io::Array<Seed> seeds_;
  size_t count_ = 0;
  int32_t boundary_label_;
};

}  // namespace isofront
