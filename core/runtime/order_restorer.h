// Puts values back into the mesh file's vertex order, out of core.
#pragma once

#include <algorithm>
#include <span>

#include "core/runtime/workspace.h"
#include "io/external/buckets.h"
#include "io/mesh/mesh_types.h"

namespace isofront {

/// Takes a value per vertex in any order, and gives them back a slice of consecutive vertices at a
/// time. Until then they wait on disk, in a bucket per slice. Not thread-safe.
template <class T>
class OrderRestorer {
 public:
  /// What a value takes on disk.
  struct Record {
    uint32_t place;  ///< Within its slice.
    T value;
  };

  /// `slice_size` counts vertices, and `bucket_bytes` is the memory for the buckets' buffers.
  OrderRestorer(uint64_t vertices, uint32_t slice_size, size_t bucket_bytes, Workspace& work)
      : slice_size_(slice_size),
        buckets_(work.scratch(), io::divide_up(vertices, slice_size), bucket_bytes) {}

  [[nodiscard]] size_t slices() const { return buckets_.count(); }

  /// The vertex must lie in a slice that has not been loaded yet.
  void add(FileId vertex, const T& value) {
    const auto id = static_cast<uint32_t>(vertex);
    buckets_.push(id / slice_size_, {id % slice_size_, value});
  }

  /// Fills `values` with a slice, once. A vertex that was never added gets `absent`.
  void load(size_t slice, std::span<T> values, const T& absent) {
    std::ranges::fill(values, absent);
    buckets_.shrink_as_drained();
    buckets_.prefetch(slice + 1);
    buckets_.drain(slice, [&](std::span<const Record> run) {
      for (const Record& record : run) values[record.place] = record.value;
    });
  }

 private:
  uint32_t slice_size_;
  io::Buckets<Record> buckets_;
};

}  // namespace isofront
