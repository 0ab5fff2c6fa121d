// Many small searches on one store, a search per thread, over patches that stay resident.
#pragma once

#include <tbb/concurrent_queue.h>

#include "core/queries/vertex_index.h"

namespace isofront {

/// While it lives, nothing else may read the store's blocks. It leaves a quarter of the budget free
/// for its caller.
class Searches {
 public:
  Searches(const MeshStore& store, Workspace& work);

  [[nodiscard]] const MeshStore& store() const { return store_; }
  [[nodiscard]] Workspace& work() const { return work_; }
  [[nodiscard]] io::Pager& pager() { return pager_; }
  [[nodiscard]] io::PagedBlocks<FileIds>& file_ids() { return ids_; }
  [[nodiscard]] VertexIndex& index() { return index_; }

  /// The most patches that a search may enter. It does not depend on the threads.
  [[nodiscard]] size_t most_patches() const { return most_patches_; }
  /// The most that a task may allocate.
  [[nodiscard]] size_t most_task_bytes() const;
  /// With so much, they `fit`.
  static size_t least_budget(const MeshStore& store);
  /// Whether the budget has room for a search at all.
  static bool fit(const MeshStore& store, Workspace& work);

  /// Runs `task(i, wavefront)` for every i below `count`, in parallel and roughly in order. It
  /// returns what its search did.
  void for_each(size_t count, double tolerance, size_t task_bytes,
                const std::function<bool(size_t, LocalWavefront&)>& task);

 private:
  const MeshStore& store_;
  Workspace& work_;
  io::Grant tables_;
  size_t most_patches_;
  size_t search_bytes_;
  io::Pager pager_;
  PagedHalfEdges mesh_;
  io::PagedBlocks<FileIds> ids_;
  VertexIndex index_;
  tbb::concurrent_queue<std::unique_ptr<LocalWavefront>> idle_;
  io::Grant idle_grant_;  // Between calls, one stays.
};

/// A distance as the results have it: a float, which is infinite beyond the `radius`.
float within_radius(double distance, double radius);

/// A vertex of a list, with its position there.
struct Listed {
  PatchVertex place;
  uint32_t position;

  auto operator<=>(const Listed&) const = default;  // NOLINT(*-use-nullptr): its own "0".
};

/// The `vertices`, or all if there are none, in the order of the store.
io::Spill<Listed> in_store_order(std::span<const uint64_t> vertices, Searches& searches);

/// The vertices whose distances are wanted, by patch.
class Columns {
 public:
  /// No `vertices` stand for all of the file's, in its order.
  Columns(std::span<const uint64_t> vertices, Searches& searches);

  /// Calls `visit(column, arrival)` for each one that the search reached. Thread-safe.
  template <class Visit>
  void for_each_reached(const LocalWavefront& wavefront, Visit visit) {
    wavefront.for_each_patch([&](PieceId p, std::span<const Arrival> arrivals) {
      if (p >= starts_.size() - 1) return;
      for (const auto page = pages_.read(p); const Column& column : page) {
        if (arrivals[column.vertex].distance < kIdle)
          visit(column.position, arrivals[column.vertex]);
      }
    });
  }

  /// What that pins.
  [[nodiscard]] size_t task_bytes() const;

 private:
  struct Column {
    uint32_t vertex;
    uint32_t position;
  };

  [[nodiscard]] size_t count(PieceId patch) const;
  io::Buffer build(PieceId patch);

  Searches& searches_;
  bool all_;
  io::Spill<Listed> listed_;    // With `all_`, only the welded vertices.
  io::Array<uint64_t> starts_;  // Of each patch in it, and the end.
  io::DerivedPages<std::span<const Column>> pages_;
};

}  // namespace isofront
