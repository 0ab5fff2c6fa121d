// What the ADMM driver needs of a formulation.
#pragma once

#include "core/solve/admm/admm.h"

namespace isofront {

struct AdmmProblem {
  PagedStream& levels;
  Targets& targets;
  Loops* loops;  ///< Null without constraints.
  const SolveOptions& options;
  bool has_residuals;  ///< Whether any iteration will be measured.
};

/// A block's share of the residuals' squared norms, and of the one that they are relative to.
struct Squares {
  double primal = 0;
  double dual = 0;
  double scale = 0;
};

/// Each call on a block follows its neighbours' call before.
class AdmmForm {
 public:
  virtual ~AdmmForm() = default;

  virtual void start(PieceId b, const BlockMesh& block) = 0;
  /// Iterations count from 1. Adds to `squares`, unless that is null.
  virtual void iterate(PieceId b, const BlockMesh& block, unsigned iteration, Squares* squares) = 0;
  /// Gives the block's result to `sink`, and frees its state.
  virtual void finish(PieceId b, const LocalMesh& mesh, const DifferenceSink& sink) = 0;
  virtual void prefetch(PieceId b) = 0;
};

/// A difference per edge (section 4).
std::unique_ptr<AdmmForm> edge_form(const AdmmProblem& problem);
/// A gradient per face (section 3.2).
std::unique_ptr<AdmmForm> face_form(const AdmmProblem& problem);

}  // namespace isofront
