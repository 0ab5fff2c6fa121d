// Cracks: places where two stretches of boundary coincide to within rounding.
#pragma once

#include <array>

#include "core/ingest/ingest.h"

namespace isofront {

/// Its layout is the cache format's.
struct Cracks {
  uint64_t vertices = 0;
  /// A welding tolerance that closes them all, of one significant digit.
  double weld = 0;
};

/// Its time, disk and memory follow the size of the boundary.
class CrackFinder {
 public:
  explicit CrackFinder(Workspace& work) : work_(work), vertices_(work.scratch()) {}

  /// Takes one end of a boundary edge. The ends at one vertex must come together.
  void add(FileId id, const Point& point, float edge_length);

  /// Adds to `links`, if given, the pairs of vertices whose welding closes the cracks.
  Cracks finish(io::Spill<Alias>* links = nullptr);

 private:
  /// The three longest boundary edges at a place, longest first.
  struct LongestEdges {
    void add(float length);
    std::array<float, 3> lengths{};
  };
  struct Vertex {
    Point point;
    FileId id;
    LongestEdges edges;
  };
  struct GroupedVertex;

  [[nodiscard]] io::Spill<Alias> link_within_rounding() const;
  [[nodiscard]] io::Spill<Vertex> sort_by_group(const io::Spill<Alias>& close,
                                                io::Spill<uint32_t>& sizes) const;

  Workspace& work_;
  io::Spill<Vertex> vertices_;
  std::optional<Vertex> last_;
  uint64_t ends_ = 0;
  double total_length_ = 0;
  double largest_coordinate_ = 0;
  bool all_floats_ = true;
};

}  // namespace isofront
