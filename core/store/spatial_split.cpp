#include "core/store/spatial_split.h"

#include <algorithm>
#include <vector>

#include "core/geometry/group_by.h"

namespace isofront {
namespace {

struct Box {
  Point low;
  Point high;

  /// Halved, so that it cannot overflow.
  [[nodiscard]] double half_extent(size_t axis) const { return high[axis] / 2 - low[axis] / 2; }
  [[nodiscard]] uint32_t longest_axis() const {
    const uint32_t axis = half_extent(1) > half_extent(0) ? 1 : 0;
    return half_extent(2) > half_extent(axis) ? 2 : axis;
  }
};

Box bounds(std::span<const PlacedVertex> vertices, size_t stride) {
  Box box{vertices[0].point, vertices[0].point};
  for (size_t i = 0; i < vertices.size(); i += stride) {
    for (size_t axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(box.low[axis], vertices[i].point[axis]);
      box.high[axis] = std::max(box.high[axis], vertices[i].point[axis]);
    }
  }
  return box;
}

/// Bit i of a byte moves to bit 3i.
uint32_t spread_bits(uint32_t byte) {
  byte = (byte | byte << 8U) & 0x00F00FU;
  byte = (byte | byte << 4U) & 0x0C30C3U;
  return (byte | byte << 2U) & 0x249249U;
}

}  // namespace

Splitter split_at(std::span<PlacedVertex> vertices, size_t lower) {
  constexpr size_t kSamples = 512;  // Enough to tell the longest axis.
  const uint32_t axis = bounds(vertices, (vertices.size() / kSamples) | 1U).longest_axis();
  const auto median = vertices.begin() + static_cast<ptrdiff_t>(lower);
  std::nth_element(vertices.begin(), median, vertices.end(), [axis](const auto& a, const auto& b) {
    return a.point[axis] != b.point[axis] ? a.point[axis] < b.point[axis] : a.id < b.id;
  });
  return {median->point[axis], median->id, axis};
}

void sort_along_curve(std::span<PlacedVertex> vertices) {
  const Box box = bounds(vertices, 1);
  const double half_extent = box.half_extent(box.longest_axis());
  if (half_extent == 0) return;
  std::vector<uint32_t> codes(vertices.size());
  for (size_t i = 0; i < vertices.size(); ++i) {
    for (size_t axis = 0; axis < 3; ++axis) {
      const double share = (vertices[i].point[axis] / 2 - box.low[axis] / 2) / half_extent;
      codes[i] |= spread_bits(static_cast<uint32_t>(255 * share)) << axis;
    }
  }
  constexpr uint32_t kDigit = 1U << 12;  // Two digits make a code.
  auto order =
      group_by(first_numbers(codes.size()), kDigit, [&](auto i) { return codes[i] % kDigit; });
  order = group_by(order.items, kDigit, [&](auto i) { return codes[i] / kDigit; });
  const std::vector<PlacedVertex> unsorted(vertices.begin(), vertices.end());
  std::ranges::transform(order.items, vertices.begin(), [&](auto i) { return unsorted[i]; });
}

}  // namespace isofront
