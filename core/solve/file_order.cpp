#include "core/solve/file_order.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <limits>

namespace isofront {
namespace {

/// A slice is filled in random order, so it should fit in the processor's cache.
constexpr size_t kMostSliceValues = size_t{1} << 21;
constexpr double kBucketShare = 0.04;

}  // namespace

FileOrder::FileOrder(const MeshStore& store, Workspace& work)
    : store_(store),
      work_(work),
      slice_bits_(std::bit_width(
                      std::clamp<size_t>(work.window(0.5) / sizeof(float), 1, kMostSliceValues)) -
                  1),
      slices_(work.scratch(), ((store.vertices() - 1) >> slice_bits_) + 1,
              work.window(kBucketShare)) {}

size_t FileOrder::least_budget(uint64_t vertices) {
  return (vertices / kMostSliceValues + 2) * io::Buckets<Record>::kLeastChunkBytes;
}

void FileOrder::add(std::span<const FileId> ids, std::span<const double> distances) {
  const double unit = store_.summary().unit;
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i] == FileIds::kHidden) continue;
    const double distance = distances[i] * unit;
    if (!(distance <= std::numeric_limits<float>::max())) {
      throw Error(
          fmt::format("vertex {} is at distance {:g}, which a 32-bit float cannot hold; "
                      "scale the mesh down",
                      static_cast<uint32_t>(ids[i]), distance));
    }
    slices_.push(static_cast<uint32_t>(ids[i]) >> slice_bits_,
                 {ids[i], static_cast<float>(distance)});
  }
}

void FileOrder::finish(const std::function<void(std::span<const float>)>& write) {
  const uint64_t size = uint64_t{1} << slice_bits_;
  const io::Array<float> values(work_.budget(), std::min(size, store_.vertices()), "the output");
  const auto slice_of = [&](FileId id) { return static_cast<uint32_t>(id) >> slice_bits_; };
  const auto value_of = [&](FileId id) -> float& {
    return values[static_cast<uint32_t>(id) & (size - 1)];
  };

  uint64_t current = 0;
  const auto load = [&] {
    std::ranges::fill(values, std::numeric_limits<float>::infinity());
    slices_.prefetch(current + 1);
    slices_.drain(current, [&](std::span<const Record> run) {
      for (const Record& record : run) value_of(record.id) = record.distance;
    });
  };
  const auto write_up_to = [&](uint64_t slice) {
    while (current < slice) {
      write(values.span().first(std::min(size, store_.vertices() - current * size)));
      if (++current < slices_.count()) load();
    }
  };

  load();
  // A welded vertex comes after its original, so its value only ever moves forward.
  store_.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    for (const auto& [original, copy] : run) {
      write_up_to(slice_of(original));
      if (slice_of(copy) == current) {
        value_of(copy) = value_of(original);
      } else {
        slices_.push(slice_of(copy), {copy, value_of(original)});
      }
    }
  });
  write_up_to(slices_.count());
}

}  // namespace isofront
