#include "core/store/spatial_split.h"

#include <algorithm>
#include <vector>

#include "core/geometry/group_by.h"
#include "core/geometry/vectors.h"

namespace isofront {
namespace {

Box sampled_bounds(std::span<const PlacedVertex> vertices, size_t stride) {
  Box box;
  for (size_t i = 0; i < vertices.size(); i += stride) box.add(vertices[i].point);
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
  const uint32_t axis = sampled_bounds(vertices, (vertices.size() / kSamples) | 1U).longest_axis();
  const auto median = vertices.begin() + static_cast<ptrdiff_t>(lower);
  std::nth_element(vertices.begin(), median, vertices.end(), [axis](const auto& a, const auto& b) {
    return a.point[axis] != b.point[axis] ? a.point[axis] < b.point[axis] : a.id < b.id;
  });
  return {median->point[axis], median->id, axis};
}

void sort_along_curve(std::span<PlacedVertex> vertices) {
  const Box box = sampled_bounds(vertices, 1);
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
