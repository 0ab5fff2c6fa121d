// Each point goes to the cells of a grid that the box from it to it + tolerance overlaps. Close
// points have boxes that overlap, so they share a cell, and each cell is searched in memory. Cells
// are known only by a hash: when two collide they are searched as one, which is still right.
#include "core/ingest/close_pairs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/geometry/disjoint_sets.h"
#include "core/geometry/vectors.h"
#include "io/external/external_sort.h"
#include "io/memory/growing_array.h"
#include "io/mesh/point_hash.h"
#include "io/system/interrupt.h"

namespace isofront {
namespace {

/// A cell's side in tolerances. At 16, a point is in 1.2 cells on average.
constexpr double kCellSide = 16;
/// Moves the cells' walls off the round coordinates that modelled meshes crowd on.
constexpr double kCellShift = 0.381966;

struct Member {
  uint32_t cell;
  FileId id;
  Point point;

  bool operator<(const Member& other) const {
    if (cell != other.cell) return cell < other.cell;
    return std::tie(point, id) < std::tie(other.point, other.id);
  }
};

/// Monotonic in `x`. Where cells would be finer than doubles, each double is its own cell.
double cell_of(double x, double side) {
  const double cell = std::floor(x / side + kCellShift);
  return std::abs(cell) < 0x1p52 ? cell : x;
}

void distribute_to_cells(const Point& point, FileId id, double tolerance,
                         io::ExternalSort<Member>& cells) {
  if (tolerance == 0) return cells.push({io::hash_point(point), id, point});
  Point low;
  Point high;
  unsigned crossed = 0;  // A bit for each axis.
  for (size_t axis = 0; axis < 3; ++axis) {
    low[axis] = cell_of(point[axis], kCellSide * tolerance);
    // A little further, for pairs whose distance rounds down to the tolerance.
    high[axis] = cell_of(point[axis] + 1.001 * tolerance, kCellSide * tolerance);
    crossed |= static_cast<unsigned>(low[axis] != high[axis]) << axis;
  }
  for (unsigned corner = 0; corner <= crossed; ++corner) {
    if ((corner & ~crossed) != 0) continue;
    Point cell;
    for (size_t axis = 0; axis < 3; ++axis)
      cell[axis] = ((corner >> axis & 1) != 0 ? high : low)[axis];
    cells.push({io::hash_point(cell), id, point});
  }
}

/// Searches one cell at a time. Its points are first gathered into clumps, each close to its
/// first, so that a crowd costs no more than its size; then neighbouring clumps are compared.
class CellSearch {
 public:
  CellSearch(double tolerance, io::Budget& budget, io::Spill<Alias>& links)
      : tolerance_(tolerance),
        purpose_(fmt::format("the vertices within {:g} of one another (is --weld {:g} too large?)",
                             kCellSide * tolerance, tolerance)),
        members_(budget, purpose_),
        clumps_(budget, purpose_),
        links_(links) {}

  /// Takes members in their order.
  void add(const Member& member) {
    if (!members_.empty() && members_.back().cell != member.cell) finish_cell();
    if (!members_.empty() && members_.back().point == member.point) {
      return link(members_.back().id, member.id);
    }
    members_.push(member);
  }

  void finish_cell() {
    if (members_.size() > 1 && tolerance_ > 0) {
      gather_clumps();
      join_clumps();
    }
    members_.clear();
  }

 private:
  struct Clump {
    Box box;
    size_t first;
    size_t last;
    size_t parent;
  };

  void link(FileId a, FileId b) {
    if (a != b) links_.push({std::min(a, b), std::max(a, b)});
  }

  /// Whether two boxes are within the tolerance. It is scaled first, so that squares stay in range.
  [[nodiscard]] bool close(const Box& a, const Box& b) const {
    double sum = 0;
    for (size_t axis = 0; axis < 3; ++axis) {
      const double gap = std::max({0.0, a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]});
      if (gap > tolerance_) return false;
      sum += (gap / tolerance_) * (gap / tolerance_);
    }
    return sum <= 1;
  }
  [[nodiscard]] bool close(const Point& a, const Point& b) const {
    return close(Box{a, a}, Box{b, b});
  }

  void gather_clumps() {
    // Cubes of half the tolerance have a diagonal shorter than it.
    const auto cube_then_point = [this](const Member& member) {
      io::check_interrupt();  // A tolerance far too large puts millions in one cell.
      const auto cube = [&](size_t axis) {
        return std::floor(member.point[axis] / tolerance_ * 2);
      };
      return std::pair(Point{cube(0), cube(1), cube(2)}, member.point);
    };
    std::ranges::sort(members_.span(), {}, cube_then_point);
    clumps_.clear();
    for (size_t i = 0; i < members_.size(); ++i) {
      const Point& point = members_[i].point;
      if (clumps_.empty() || !close(members_[clumps_.back().first].point, point)) {
        clumps_.push({{}, i, i, clumps_.size()});
      }
      Clump& clump = clumps_.back();
      link(members_[clump.first].id, members_[i].id);
      clump.last = i;
      clump.box.add(point);
    }
  }

  size_t root_of(size_t clump) {
    return find_root(clump, [this](size_t child) { return &clumps_[child].parent; });
  }

  [[nodiscard]] bool touch(const Clump& a, const Clump& b) const {
    for (size_t i = a.first; i <= a.last; ++i) {
      const Point& point = members_[i].point;
      if (!close(Box{point, point}, b.box)) continue;
      io::check_interrupt();
      for (size_t j = b.first; j <= b.last; ++j) {
        if (close(point, members_[j].point)) return true;
      }
    }
    return false;
  }

  void join_clumps() {
    for (size_t i = 0; i < clumps_.size(); ++i) {
      io::check_interrupt();
      const Clump& a = clumps_[i];
      // Clumps are in order of x to within half a tolerance.
      for (size_t j = i + 1;
           j < clumps_.size() && clumps_[j].box.low[0] - a.box.high[0] <= 2 * tolerance_; ++j) {
        const Clump& b = clumps_[j];
        if (!close(a.box, b.box) || root_of(i) == root_of(j) || !touch(a, b)) continue;
        clumps_[root_of(j)].parent = root_of(i);
        link(members_[a.first].id, members_[b.first].id);
      }
    }
  }

  double tolerance_;
  std::string purpose_;
  io::GrowingArray<Member> members_;  // The cell's different positions.
  io::GrowingArray<Clump> clumps_;
  io::Spill<Alias>& links_;
};

}  // namespace

io::Spill<Alias> link_close_points(const io::Spill<Point>& points, double tolerance,
                                   Workspace& work) {
  const uint64_t members = tolerance > 0 ? points.size() / 4 * 5 : points.size();
  io::require_disk(work.scratch().directory, members * sizeof(Member), "welding");
  io::ExternalSort<Member> cells(work.scratch(), members, work.working_set(0.4));
  uint32_t id = 0;
  io::for_each(points, [&](const Point& point) {
    distribute_to_cells(point, FileId{id++}, tolerance, cells);
  });

  io::Spill<Alias> links(work.scratch());
  CellSearch search(tolerance, work.budget(), links);
  cells.drain([&](const Member& member) { search.add(member); });
  search.finish_cell();
  return links;
}

}  // namespace isofront
