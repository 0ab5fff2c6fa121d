// The paper's heat equation (A − t·L)u = u₀, block by block (Tao et al., section 3.1).
#pragma once

#include "core/kernels/relax_kernel.h"
#include "core/stream/paged_stream.h"

namespace isofront {

/// The equation's residuals. All are sums over vertices.
struct HeatErrors {
  double squared_residual = 0;
  double squared_source = 0;
  uint64_t vertices = 0;
  /// The residual sees only the heat near the sources. These two see all of it.
  uint64_t unsettled = 0;  ///< Their heat still changes by more than a given share per update.
  uint64_t not_positive = 0;

  HeatErrors& operator+=(const HeatErrors& other);
  /// |u₀ − (A − t·L)u| / |u₀|.
  [[nodiscard]] double residual() const;
};

/// t is `smoothing` times the square of the stream's mean edge length. The weights are the true
/// cotangent weights, also where they are negative. u₀ is 1 on a source vertex, and on the seeds
/// round a source point what the heat falls to over their distance from it.
class HeatSystem {
 public:
  /// Takes two passes over the stream, of a unit of progress per block.
  HeatSystem(PagedStream& levels, double smoothing);

  [[nodiscard]] uint32_t last_level(PieceId b) const { return shapes_[b].last_level; }
  /// The bytes that `relax` needs resident, beside the heat.
  [[nodiscard]] size_t footprint(PieceId b) const;
  void prefetch(PieceId b);

  /// Updates every second level of the block from `first` to `last`, each level all at once.
  /// Returns how many vertices those were.
  size_t relax(PieceId b, int64_t first, int64_t last, std::span<WideFloat> heat);
  HeatErrors errors(PieceId b, std::span<const WideFloat> heat, double settled_change);

 private:
  struct Shape {
    uint32_t entries = 0;
    uint32_t last_level = 0;
  };

  double mean_edge_length();
  void assemble(PieceId b);
  [[nodiscard]] double source_of(FileId seed) const;

  PagedStream& levels_;
  io::Grant grant_;
  std::vector<Shape> shapes_;
  double root_time_;  // √t
  Field<float> weights_;
  Field<double> inverse_diagonal_;
};

}  // namespace isofront
