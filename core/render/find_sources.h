// Finds the sources of a distance field from its values alone.
#pragma once

#include <mutex>

#include "core/surface/surface.h"
#include "io/external/external_sort.h"

namespace isofront {

/// An edge at distance zero, or with equal ends a single source.
struct SourceMark {
  Point from;
  Point to;
};

struct SourceMarks {
  io::Spill<SourceMark> marks;  ///< In no promised order.
  uint64_t dots = 0;            ///< How many of them have equal ends.
};

class SourceFinder {
 public:
  explicit SourceFinder(Workspace& work);

  /// Thread-safe.
  void add(const SurfacePatch& patch, std::span<const float> distances);
  SourceMarks finish() &&;

 private:
  /// A vertex at zero, with a neighbour at zero or with `kAlone`, which sorts last.
  struct Zero {
    FileId vertex;
    FileId neighbour;
    SourceMark mark;

    bool operator<(const Zero& other) const {
      return std::pair(vertex, neighbour) < std::pair(other.vertex, other.neighbour);
    }
  };
  static constexpr FileId kAlone{UINT32_MAX};

  std::mutex mutex_;
  io::ExternalSort<Zero> zeros_;
  SourceMarks found_;
};

}  // namespace isofront
