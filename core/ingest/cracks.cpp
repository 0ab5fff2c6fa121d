#include "core/ingest/cracks.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/ingest/close_pairs.h"
#include "core/ingest/linked_groups.h"
#include "io/bytes/scalar.h"
#include "io/external/external_sort.h"
#include "io/text/words.h"

namespace isofront {
namespace {

/// Rounding, as a share of the largest coordinate: about ten units in the last place of a float,
/// and otherwise one in the last of the six digits that text often has.
constexpr double kFloatRounding = 1e-6;
constexpr double kTextRounding = 1e-5;
/// A gap wider than this share of the edges beside it is a feature of the surface.
constexpr double kWidestCrack = 0.01;
/// Mollification makes an edge of length 0 about 1e-4 of its neighbours' length.
constexpr double kShortestRealEdge = 3e-4;

/// Above `gap`, with one significant digit. It reads back from text to the same double.
double round_up_to_a_digit(double gap) {
  if (gap == 0) return 0;
  const double wide = 1.001 * std::max(gap, 1e-300);
  const double power = std::pow(10, std::floor(std::log10(wide)));
  return io::parse_number(fmt::format("{:.0e}", std::ceil(wide / power) * power)).value_or(wide);
}

}  // namespace

struct CrackFinder::GroupedVertex {
  FileId group;
  Vertex vertex;

  bool operator<(const GroupedVertex& other) const {
    return std::tie(group, vertex.id) < std::tie(other.group, other.vertex.id);
  }
};

void CrackFinder::LongestEdges::add(float length) {
  for (float& longer : lengths) {
    if (length > longer) std::swap(length, longer);
  }
}

void CrackFinder::add(FileId id, const Point& point, float edge_length) {
  if (last_ && last_->id != id) vertices_.push(*last_);
  if (!last_ || last_->id != id) last_ = {point, id, {}};
  last_->edges.add(edge_length);
  ++ends_;
  total_length_ += edge_length;
  for (const double x : point) {
    largest_coordinate_ = std::max(largest_coordinate_, std::abs(x));
    all_floats_ = all_floats_ && io::fits_float(x);
  }
}

/// The links are between places in `vertices_`.
io::Spill<Alias> CrackFinder::link_within_rounding() const {
  io::Spill<Point> points(work_.scratch());
  io::for_each(vertices_, [&](const Vertex& vertex) { points.push(vertex.point); });
  double tolerance = std::min((all_floats_ ? kFloatRounding : kTextRounding) * largest_coordinate_,
                              kWidestCrack * total_length_ / static_cast<double>(ends_));
  for (;; tolerance *= kWidestCrack) {
    try {
      return link_close_points(points, tolerance, work_);
    } catch (const OutOfBudget&) {
      // So many points crowd within the tolerance that it must be coarser than their edges.
      if (tolerance == 0) throw;
    }
  }
}

/// Each group of close vertices in the order of their ids. `sizes` gets the groups' sizes.
io::Spill<CrackFinder::Vertex> CrackFinder::sort_by_group(const io::Spill<Alias>& close,
                                                          io::Spill<uint32_t>& sizes) const {
  const io::Spill<FileId> groups = smallest_linked(close, vertices_.size(), work_);
  io::ExternalSort<GroupedVertex> sort(work_.scratch(), vertices_.size(), work_.working_set(0.4));
  io::SpillCursor<FileId> group_of(groups, work_.budget());
  io::for_each(vertices_, [&](const Vertex& vertex) { sort.push({group_of.next(), vertex}); });

  io::Spill<Vertex> sorted(work_.scratch());
  FileId current{};  // The first group is that of the first vertex.
  uint32_t size = 0;
  sort.drain([&](const GroupedVertex& member) {
    if (std::exchange(current, member.group) != member.group) sizes.push(std::exchange(size, 0));
    sorted.push(member.vertex);
    ++size;
  });
  sizes.push(size);
  return sorted;
}

Cracks CrackFinder::finish(io::Spill<Alias>* links) {
  if (!last_) return {};
  vertices_.push(*last_);
  const io::Spill<Alias> close = link_within_rounding();
  if (close.size() == 0) return {};
  io::Spill<uint32_t> sizes(work_.scratch());
  const io::Spill<Vertex> sorted = sort_by_group(close, sizes);

  Cracks cracks;
  double widest = 0;
  io::SpillCursor<Vertex> to_judge(sorted, work_.budget());
  io::SpillCursor<Vertex> to_link(sorted, work_.budget());
  io::for_each(sizes, [&](uint32_t size) {
    const Vertex first = to_judge.next();
    LongestEdges edges = first.edges;
    double gap = 0;
    for (uint32_t i = 1; i < size; ++i) {
      const auto& [point, id, more] = to_judge.next();
      for (const float length : more.lengths) edges.add(length);
      const auto [x, y, z] = first.point;
      gap = std::max(gap, std::hypot(point[0] - x, point[1] - y, point[2] - z));
    }
    // A boundary that only has a tiny edge here comes and goes by two real edges. A crack has more.
    const double third = edges.lengths[2];
    const bool is_crack =
        size > 1 && kWidestCrack * third > gap && third > kShortestRealEdge * edges.lengths[0];
    if (is_crack) {
      cracks.vertices += size;
      widest = std::max(widest, gap);
    }
    for (uint32_t i = 0; i < size; ++i) {
      const FileId id = to_link.next().id;
      if (is_crack && i > 0 && links != nullptr) links->push({first.id, id});
    }
  });
  cracks.weld = round_up_to_a_digit(widest);
  return cracks;
}

}  // namespace isofront
