// A cost per unit length at each vertex.
//
// To first order a cost is a conformal change of the metric: it scales the lengths round a vertex
// and leaves the angles, and so the cotangent weights, alone.
#pragma once

#include "core/ingest/mask.h"
#include "core/sources/seeds.h"

namespace isofront {

/// Whether the costs at the ends of an edge differ too much for that first order to hold.
inline bool cost_jumps(float a, float b) {
  constexpr float kMostCostRatio = 1.15F;
  return a > kMostCostRatio * b || b > kMostCostRatio * a;
}

/// Each edge's length times the mean of the `cost` at its ends.
std::vector<float> costs_of_edges(const LocalMesh& mesh, std::span<const float> cost);

/// The costs as they were given, on disk and in the mesh file's order.
class CostList {
 public:
  /// Throws, naming the vertex, at a cost that is not positive.
  CostList(const VertexValues& given, const MeshStore& store, Workspace& work);

  [[nodiscard]] const io::Spill<float>& values() const { return values_; }
  /// Thread-safe.
  [[nodiscard]] float at(FileId vertex) const;
  [[nodiscard]] float least() const { return least_; }
  /// A barrier is a vertex of infinite cost.
  [[nodiscard]] uint64_t barriers() const { return barriers_; }
  [[nodiscard]] Mask without_barriers(Workspace& work) const;

 private:
  io::Spill<float> values_;
  float least_ = std::numeric_limits<float>::infinity();
  uint64_t barriers_ = 0;
};

/// The costs by patch, on disk, as multiples of the least.
class Costs {
 public:
  /// Scratch disk per vertex, with the list's.
  static constexpr uint64_t kScratchPerVertex = 20;

  /// No face of the `store` may touch a barrier.
  Costs(const MeshStore& store, const CostList& list, Workspace& work);

  [[nodiscard]] double unit() const { return list_.least(); }
  /// For a patch's own vertices and its halo. Thread-safe.
  [[nodiscard]] std::vector<float> of_patch(PieceId patch) const;
  /// Turns the distances of source points' seeds into costs, and drops the seeds that lie beyond a
  /// jump. Each point's seeds follow each other, nearest first.
  void weigh(std::vector<Seed>& seeds) const;

 private:
  [[nodiscard]] io::Spill<float> in_store_order(const MeshStore& store, Workspace& work) const;

  const CostList& list_;
  io::Array<uint64_t> starts_;  // By patch, and the end.
  io::Spill<float> values_;
};

}  // namespace isofront
