// Undoing the store's order of the vertices.
#pragma once

#include <algorithm>
#include <limits>

#include "core/runtime/order_restorer.h"
#include "core/surface/surface.h"
#include "io/bytes/scalar.h"

namespace isofront {

/// The store's points in the file's order. Throws if a damaged store lacks one.
class PointsInFileOrder {
 public:
  /// Shares of the budget: for distributing points to slices, and for one slice.
  static constexpr double kBucketShare = 0.1;
  static constexpr double kSliceShare = 0.3;

  PointsInFileOrder(const MeshStore& store, Workspace& work)
      : store_(store),
        work_(work),
        slice_(std::clamp<uint64_t>(work.working_set(kSliceShare) / sizeof(Point), 1,
                                    store.vertices())),
        restorer_(store.vertices(), static_cast<uint32_t>(slice_), work.working_set(kBucketShare),
                  work) {}

  [[nodiscard]] bool need_doubles() const { return need_doubles_; }

  void add(const SurfacePatch& patch) {
    for (size_t v = 0; v < patch.owned; ++v) {
      const auto id = static_cast<uint32_t>(patch.ids[v]);
      if (id >= store_.vertices()) refuse_missing_vertex();
      restorer_.add(patch.ids[v], patch.points[v]);
      need_doubles_ = need_doubles_ || !std::ranges::all_of(patch.points[v], io::fits_float);
    }
  }

  template <class Visit>
  void drain(Visit visit) {
    constexpr double kUnset = std::numeric_limits<double>::infinity();
    const io::Array<Point> points(work_.budget(), slice_, "the output");
    for (size_t i = 0; i < restorer_.slices(); ++i) {
      const auto slice = points.span().first(std::min(slice_, store_.vertices() - i * slice_));
      restorer_.load(i, slice, Point{kUnset});
      for (const Point& point : slice) {
        if (point[0] == kUnset) refuse_missing_vertex();
        visit(point);
      }
    }
  }

 private:
  [[noreturn]] void refuse_missing_vertex() const {
    store_.as_read().file().fail("a vertex of the mesh is missing");
  }

  const MeshStore& store_;
  Workspace& work_;
  uint64_t slice_;  // Points per slice.
  OrderRestorer<Point> restorer_;
  bool need_doubles_ = false;
};

}  // namespace isofront
