// A solver's results, in the mesh file's units and vertex order.
#pragma once

#include <mutex>
#include <optional>

#include "core/runtime/order_restorer.h"
#include "core/store/mesh_store.h"

namespace isofront {

/// Takes consecutive runs of the results, in the file's order. The labels may be empty.
using ResultSink = std::function<void(std::span<const float>, std::span<const int32_t>)>;

/// Takes distances and labels in any order. Leaves out the vertices that the file does not have,
/// and gives each welded vertex the result of its original.
class FileOrder {
 public:
  /// With `kAllZero` no labels are added, and every vertex that is reached gets 0.
  enum class Labels { kNone, kAllZero, kAdded };

  FileOrder(const MeshStore& store, double max_distance, Labels labels, Workspace& work);

  static size_t least_budget(uint64_t vertices);

  /// Multiplies the distances that are added from now on.
  void scale_by(double factor) { unit_ *= factor; }

  /// Both are thread-safe. `distances` are in the store's unit.
  void add(std::span<const FileId> ids, std::span<const double> distances);
  void add(std::span<const FileId> ids, std::span<const int32_t> labels);

  /// Whether a ball's rim lies within `max_distance`, so that vertices beyond it may too.
  [[nodiscard]] bool cut_short() const { return cut_short_; }

  /// Hands `write` one result for every vertex of the file.
  void finish(const ResultSink& write);

 private:
  template <class T>
  class Slice;

  [[nodiscard]] size_t slice_of(FileId id) const {
    return static_cast<uint32_t>(id) >> slice_bits_;
  }

  const MeshStore& store_;
  Workspace& work_;
  double unit_;
  double max_distance_;
  Labels wanted_;
  unsigned slice_bits_;
  std::mutex mutex_;
  OrderRestorer<float> distances_;
  std::optional<OrderRestorer<int32_t>> labels_;
  bool cut_short_ = false;
};

}  // namespace isofront
