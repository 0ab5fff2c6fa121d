// Restores the mesh file's vertex order.
#pragma once

#include <mutex>

#include "core/store/mesh_store.h"
#include "io/buckets.h"

namespace isofront {

/// Takes distances in any order, and deals them into slices of the output that fit in memory.
class FileOrder {
 public:
  FileOrder(const MeshStore& store, Workspace& work);

  static size_t least_budget(uint64_t vertices);

  /// Thread-safe. `distances` are in the store's unit.
  void add(std::span<const FileId> ids, std::span<const double> distances);

  /// Calls `write` on consecutive runs that hold one value for every vertex of the file.
  void finish(const std::function<void(std::span<const float>)>& write);

 private:
  struct Record {
    FileId id;
    float distance;
  };

  const MeshStore& store_;
  Workspace& work_;
  unsigned slice_bits_;
  std::mutex mutex_;
  io::Buckets<Record> slices_;
};

}  // namespace isofront
