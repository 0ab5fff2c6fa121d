// The ADMM that makes a field of unit vectors integrable (Tao et al., sections 3.2, 4 and 5).
#pragma once

#include "core/stream/paged_stream.h"

namespace isofront {

class Loops;

/// A face's unit vector h, which points away from the sources.
struct FaceTarget {
  std::array<float, 3> slopes;  ///< h·ē along each side.
  float weight;                 ///< Positive: the face's weight in the mean over an edge's faces.
};

/// What ADMM fits. It asks for each block once, from any thread.
class Targets {
 public:
  virtual ~Targets() = default;

  virtual std::vector<FaceTarget> of_faces(PieceId b, const LocalMesh& mesh) = 0;
  /// The mean of h·e over each inner edge's faces, into `x`, which has a place for every edge.
  virtual void of_edges(PieceId b, const LocalMesh& mesh, std::span<float> x);
  virtual void prefetch(PieceId b) = 0;
};

/// The change along each edge of `x`, as the mean over its faces.
void mean_differences(const LocalMesh& mesh, std::span<const FaceTarget> faces, std::span<float> x);

/// Takes a block's final x: the change of the distance along each inner edge, from its first end
/// to its second. Called from any thread.
using DifferenceSink = std::function<void(PieceId, const LocalMesh&, std::span<const float> x)>;

/// Lets the next stage trail ADMM over the same resident blocks.
struct Trailing {
  std::span<const PieceId> order;  ///< In which to fit the blocks; empty for the stream's.
  std::function<void()> catch_up;  ///< Called between batches of blocks. It may be empty.
};

/// What an iteration allocates for one block.
size_t admm_task_bytes(const BlockInfo& block);
/// Scratch disk per vertex of a closed mesh.
uint64_t admm_scratch_per_vertex(const SolveOptions& options);

/// Fits `targets` in the formulation of `options`, with the result of iterating in memory. The
/// iterations trail each other in one pass over the stream. Only a check of the residuals ends a
/// pass, and with `loops` every iteration does. Fills ADMM's part of the `Convergence`.
Convergence fit_by_admm(PagedStream& levels, Targets& targets, Loops* loops,
                        const SolveOptions& options, const DifferenceSink& sink,
                        const Trailing& trailing = {});

}  // namespace isofront
