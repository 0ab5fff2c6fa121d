// The one scheduler: it orders the visits to a mesh's pieces so that few need be resident at once.
//
// The order depends on the mesh and the budget, never on the threads, and visits that run together
// do not touch each other's data. So any number of threads gives the same bits.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <vector>

#include "core/runtime/piece_graph.h"
#include "core/runtime/workspace.h"
#include "io/blocks/paged_field.h"

namespace isofront {

/// Values with a page per piece.
template <class T>
using Field = std::unique_ptr<io::PagedField<T>>;

/// The key of a piece that has no work.
inline constexpr double kIdle = std::numeric_limits<double>::infinity();

/// The work that a visit leaves: for each piece concerned, the least key of that work.
class Wakes {
 public:
  struct Wake {
    PieceId piece;
    double key;
  };

  void add(PieceId piece, double key) {
    if (!wakes_.empty() && wakes_.back().piece == piece) {
      wakes_.back().key = std::min(wakes_.back().key, key);
    } else if (key < kIdle) {
      wakes_.push_back({piece, key});
    }
  }
  [[nodiscard]] const std::vector<Wake>& all() const { return wakes_; }

 private:
  std::vector<Wake> wakes_;
};

/// A stage whose work spreads from the sources in the order of a key, such as the distance.
class FrontStage {
 public:
  virtual ~FrontStage() = default;

  /// Does the piece's work with keys up to `horizon` at least. No neighbour is visited meanwhile.
  virtual Wakes visit(PieceId piece, double horizon) = 0;
  /// How far beyond the least key the piece may work without much of that work being in vain.
  [[nodiscard]] virtual double stride(PieceId piece) const = 0;
  /// The bytes that the piece's visits need resident.
  [[nodiscard]] virtual size_t footprint(PieceId piece) const = 0;
  virtual void prefetch(PieceId piece) = 0;
  /// False if the pieces are resident already. Then the front counts no progress either.
  [[nodiscard]] virtual bool reads_ahead() const { return true; }
  /// Maps or unpacks the blocks of a piece that the front is about to enter. Any visit may be
  /// running meanwhile.
  virtual void load(PieceId /*piece*/) {}
  /// Whether every order of visits gives the same result, so that the threads need not keep one.
  [[nodiscard]] virtual bool visits_commute() const { return false; }
};

/// A stage of a fixed number of steps, each of which reads the neighbours' step before.
class SweepStage {
 public:
  virtual ~SweepStage() = default;

  virtual void step(PieceId piece, unsigned step) = 0;
  virtual void prefetch(PieceId piece) = 0;
  /// Called after each batch of steps, while none runs. It may use the scheduler for a later stage.
  virtual void pause() {}
};

/// It counts a unit of the workspace's progress for each piece that `advance` first nears, each
/// step of a `sweep`, and each task of `in_order`.
class Scheduler {
 public:
  /// `task_bytes` bounds what one visit pins and allocates.
  Scheduler(const PieceGraph& graph, size_t task_bytes, Workspace& work);

  /// The budget that a scheduler needs, with its stages' page tables and the least working set.
  static size_t least_budget(size_t pieces, size_t task_bytes);
  /// Likewise for a stage whose pieces keep much less resident than a visit takes.
  static size_t least_budget(size_t pieces, size_t task_bytes, size_t piece_bytes);

  [[nodiscard]] const PieceGraph& graph() const { return graph_; }
  [[nodiscard]] io::Pager& pager() { return pager_; }
  [[nodiscard]] Workspace& work() const { return work_; }

  template <class T>
  Field<T> field(const io::ScratchPages::Sizes& size_of) {
    return std::make_unique<io::PagedField<T>>(pager_, work_.scratch(), graph_.size(), size_of);
  }

  /// A grant that comes out of the working set, between two runs.
  [[nodiscard]] io::Grant take(size_t bytes, std::string_view purpose);

  /// Visits pieces, least keys first, until none has work. Goes back for a piece at once.
  void advance(FrontStage& stage, const Wakes& seeds);

  /// Runs all `steps` in one pass over the pieces, each step trailing the one before. The pieces
  /// start in the given `order`, or else in their own.
  void sweep(SweepStage& stage, unsigned steps, std::span<const PieceId> order = {});

  /// Runs `task` on every piece, in parallel and in no order. It counts no progress.
  void for_each(const std::function<void(size_t)>& task);

  /// Runs `task` on every piece in parallel, and what each returns in the order of the pieces.
  void in_order(size_t count, const Workspace::OrderedTask& task);

 private:
  /// Gives the working set whatever the tables and the threads leave of the budget.
  size_t size_working_set();
  void run(size_t count, const std::function<void(size_t)>& task);

  const PieceGraph& graph_;
  size_t task_bytes_;
  size_t thread_bytes_;
  Workspace& work_;
  io::Grant tables_;
  io::SpareRoom spares_;
  io::Pager pager_;
};

}  // namespace isofront
