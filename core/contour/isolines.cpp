#include "core/contour/isolines.h"

#include <algorithm>
#include <cmath>

#include "core/contour/strands.h"
#include "core/geometry/group_by.h"

namespace isofront {
namespace {

/// What tracing a patch allocates, with two triangles for each vertex.
constexpr size_t kTracingBytesPerVertex = 160;

/// A triangle that the levels from `first` up to `end` cross.
struct CrossedTriangle {
  uint32_t first;
  uint32_t end;
  std::array<uint32_t, 3> corners;
};

/// By their first level, and without the triangles that repeat a vertex or another triangle.
std::vector<CrossedTriangle> find_crossed(const SurfacePatch& patch, std::span<const float> values,
                                          std::span<const double> levels) {
  std::vector<uint32_t> below(values.size());  // How many levels lie below each vertex.
  for (size_t v = 0; v < values.size(); ++v) {
    below[v] = std::ranges::lower_bound(levels, double{values[v]}) - levels.begin();
  }
  std::vector<CrossedTriangle> crossed;
  for (const auto& corners : patch.triangles) {
    const auto [a, b, c] = corners;
    const auto [first, end] = std::minmax({below[a], below[b], below[c]});
    if (first < end && a != b && b != c && c != a &&
        std::isfinite(std::max({values[a], values[b], values[c]}))) {
      crossed.push_back({first, end, corners});
    }
  }
  const auto key = [](const CrossedTriangle& triangle) {
    const auto [a, b, c] = triangle.corners;
    const auto [least, most] = std::minmax({a, b, c});
    return std::array{triangle.first, least, a + b + c - least - most, most};
  };
  std::ranges::stable_sort(crossed, {}, key);
  const auto same = [&](const auto& a, const auto& b) { return key(a) == key(b); };
  crossed.erase(std::unique(crossed.begin(), crossed.end(), same), crossed.end());
  return crossed;
}

/// One level's segments in one patch. Segment s runs from its end 2s to its end 2s + 1.
class LevelInPatch {
 public:
  LevelInPatch(const SurfacePatch& patch, std::span<const float> values, double level,
               std::span<const CrossedTriangle> triangles)
      : patch_(patch), values_(values), level_(level), edges_(2 * triangles.size()) {
    for (size_t s = 0; s < triangles.size(); ++s) {
      for (size_t i = 0; i < 3; ++i) {
        const uint32_t from = triangles[s].corners[i];
        const uint32_t to = triangles[s].corners[(i + 1) % 3];
        if (values[from] <= level && values[to] > level) edges_[2 * s] = {from, to};
        if (values[from] > level && values[to] <= level) edges_[2 * s + 1] = {to, from};
      }
    }
    std::vector<uint32_t> order = first_numbers(edges_.size());
    std::ranges::sort(order, {}, [&](uint32_t end) { return std::pair(edges_[end], end); });
    partners_.assign(order.size(), kNoPartner);
    for (size_t i = 1; i < order.size(); ++i) {
      if (edges_[order[i - 1]] != edges_[order[i]] || partners_[order[i - 1]] != kNoPartner)
        continue;
      partners_[order[i - 1]] = order[i];
      partners_[order[i]] = order[i - 1];
    }
  }

  /// A loop becomes a strand whose two ends lie on one edge.
  void add_strands(uint32_t level_number, Strands& strands) const {
    std::vector<bool> taken(edges_.size() / 2);
    const auto follow = [&](uint32_t start) {
      if (taken[start / 2]) return;
      strands.add_point(point_on(start));
      uint32_t last = start;
      for (uint32_t end = start; end != kNoPartner && !taken[end / 2]; end = partners_[last]) {
        taken[end / 2] = true;
        last = end ^ 1U;
        strands.add_point(point_on(last));
      }
      strands.end_strand(level_number, in_store(start), in_store(last));
    };
    for (const uint32_t side : {0, 1}) {
      for (uint32_t end = side; end < edges_.size(); end += 2) {
        if (partners_[end] == kNoPartner) follow(end);
      }
    }
    for (uint32_t end = 0; end < edges_.size(); end += 2) follow(end);
  }

 private:
  static constexpr uint32_t kNoPartner = UINT32_MAX;

  [[nodiscard]] CrossedEdge in_store(uint32_t end) const {
    return {patch_.store_ids[edges_[end].first], patch_.store_ids[edges_[end].second]};
  }

  /// Every face on an edge gets the same bits.
  [[nodiscard]] Point point_on(uint32_t end) const {
    const auto [below, above] = edges_[end];
    const double t = (level_ - values_[below]) / (double{values_[above]} - values_[below]);
    Point point{};
    for (size_t axis = 0; axis < 3; ++axis) {
      point[axis] = std::lerp(patch_.points[below][axis], patch_.points[above][axis], t);
    }
    return point;
  }

  const SurfacePatch& patch_;
  std::span<const float> values_;
  double level_;
  std::vector<std::pair<uint32_t, uint32_t>> edges_;  // By end: from below the level to above it.
  std::vector<uint32_t> partners_;                    // By end: another on the same edge.
};

void trace_patch(const SurfacePatch& patch, std::span<const float> values,
                 std::span<const double> levels, std::span<const CrossedTriangle> waiting,
                 Strands& strands, Workspace& work) {
  std::vector<CrossedTriangle> active;
  for (uint32_t level = 0; !waiting.empty() || !active.empty(); ++level) {
    if (active.empty()) level = waiting[0].first;
    for (; !waiting.empty() && waiting[0].first == level; waiting = waiting.subspan(1)) {
      active.push_back(waiting[0]);
    }
    LevelInPatch(patch, values, levels[level], active).add_strands(level, strands);
    std::erase_if(active, [&](const CrossedTriangle& t) { return t.end == level + 1; });
    work.advance(0);
  }
}

}  // namespace

io::Polylines trace_isolines(SurfaceField& field, std::span<const double> levels, Workspace& work) {
  work.begin_stage("isolines", field.patches());
  Strands strands(work);
  field.for_each_patch_in_order(
      kTracingBytesPerVertex, [&](const SurfacePatch& patch, std::span<const float> values) {
        return [&, values, crossed = find_crossed(patch, values, levels)] {
          trace_patch(patch, values, levels, crossed, strands, work);
        };
      });
  return std::move(strands).join(levels);
}

}  // namespace isofront
