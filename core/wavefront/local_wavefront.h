// The wavefront on one thread, for the many small searches of a matrix or a list of pairs.
#pragma once

#include "core/wavefront/paged_half_edges.h"
#include "core/wavefront/propagation.h"

namespace isofront {

/// One of a patch's own vertices.
struct PatchVertex {
  PieceId patch;
  uint32_t vertex;

  auto operator<=>(const PatchVertex&) const = default;  // NOLINT(*-use-nullptr): its own "0".
};

/// It keeps everything in memory, and so gives up on a search that enters too many patches. No
/// search depends on an earlier one.
class LocalWavefront {
 public:
  LocalWavefront(PagedHalfEdges& mesh, double tolerance, size_t most_patches,
                 const io::Scratch& scratch);

  /// What it pins and allocates.
  static size_t most_bytes(const PatchFile& patches, size_t most_patches);
  /// The part of that for each patch that it enters.
  static size_t bytes_per_patch(const PatchFile& patches);

  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// Finds the distances within `radius`, in the store's unit. If there are `targets`, it ends once
  /// those are settled, and other distances may be too long. A source's label is its place in the
  /// list. Returns false if it gave up; it is then of no more use.
  bool search(std::span<const PatchVertex> sources, double radius,
              std::span<const PatchVertex> targets);

  /// How far the front had come.
  [[nodiscard]] double front() const { return front_; }
  [[nodiscard]] double distance(PatchVertex vertex) const;
  /// Calls `visit(patch, arrivals)` for each patch that the search entered.
  template <class Visit>
  void for_each_patch(Visit visit) const {
    for (const Entered& patch : entered()) visit(patch.id, std::span(patch.arrivals));
  }

 private:
  struct Entered {
    PieceId id = 0;
    double key = kIdle;
    std::vector<Arrival> arrivals;
    std::vector<Arrival> exports;
  };

  [[nodiscard]] std::span<const Entered> entered() const { return {pool_.data(), count_}; }
  [[nodiscard]] const Entered* find(PieceId id) const;
  /// Null if there is no room.
  Entered* enter(PieceId id);
  bool wake(const Wakes& wakes);
  bool start(std::span<const PatchVertex> sources);
  Wakes visit(Entered& state, double stride_edges);

  PagedHalfEdges& mesh_;
  double tolerance_;
  const io::Scratch& scratch_;
  Propagation propagation_;
  Backlog backlog_;
  std::vector<Entered> pool_;
  size_t count_ = 0;
  double front_ = 0;
};

}  // namespace isofront
