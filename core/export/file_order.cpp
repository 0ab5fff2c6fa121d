#include "core/export/file_order.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace isofront {
namespace {

/// A slice is filled in random order, so it should fit in the processor's cache.
constexpr size_t kMostSliceValues = size_t{1} << 21;
constexpr double kOrderSliceShare = 0.25;
constexpr double kOrderBucketShare = 0.04;
constexpr float kInfinity = std::numeric_limits<float>::infinity();

size_t slice_values(size_t bytes) {
  return std::bit_floor(std::clamp<size_t>(bytes / sizeof(float), 1, kMostSliceValues));
}

}  // namespace

/// The part of one column of the output that is in memory.
template <class T>
class FileOrder::Slice {
 public:
  Slice(const FileOrder& order, OrderRestorer<T>* records, T absent)
      : order_(order),
        records_(records),
        absent_(absent),
        mask_((1U << order.slice_bits_) - 1),
        values_(order.work_.budget(), std::min<uint64_t>(mask_ + 1, order.store_.vertices()),
                "the output") {}

  [[nodiscard]] std::span<T> values() const { return values_.span(); }

  void load(size_t slice) {
    if (records_ != nullptr) {
      records_->load(slice, values(), absent_);
    } else {
      std::ranges::fill(values_, absent_);
    }
  }

  /// A welded vertex comes after its original, so its value only ever moves forward.
  void copy(const Alias& alias) {
    if (order_.slice_of(alias.copy) == order_.slice_of(alias.original)) {
      at(alias.copy) = at(alias.original);
    } else if (records_ != nullptr) {
      records_->add(alias.copy, at(alias.original));
    }
  }

 private:
  T& at(FileId id) { return values_[static_cast<uint32_t>(id) & mask_]; }

  const FileOrder& order_;
  OrderRestorer<T>* records_;
  T absent_;
  uint32_t mask_;
  io::Array<T> values_;
};

FileOrder::FileOrder(const MeshStore& store, double max_distance, Labels labels, Workspace& work)
    : store_(store),
      work_(work),
      unit_(store.summary().unit),
      max_distance_(max_distance),
      wanted_(labels),
      slice_bits_(std::countr_zero(slice_values(work.working_set(kOrderSliceShare)))),
      distances_(store.vertices(), 1U << slice_bits_, work.working_set(kOrderBucketShare), work) {
  if (labels == Labels::kAdded) {
    labels_.emplace(store.vertices(), 1U << slice_bits_, work.working_set(kOrderBucketShare / 2),
                    work);
  }
}

size_t FileOrder::least_budget(uint64_t vertices) {
  return 2 * (vertices / kMostSliceValues + 2) *
         io::Buckets<OrderRestorer<float>::Record>::kLeastChunkBytes;
}

void FileOrder::add(std::span<const FileId> ids, std::span<const double> distances) {
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < ids.size(); ++i) {
    const double distance = distances[i] * unit_;
    if (ids[i] == FileIds::kSteiner || distance > max_distance_) continue;
    if (ids[i] == FileIds::kRim) {
      cut_short_ = true;
    } else if (!(distance <= std::numeric_limits<float>::max())) {
      throw Error(
          fmt::format("vertex {} is at distance {:g}, which a 32-bit float cannot hold; "
                      "scale the mesh down",
                      static_cast<uint32_t>(ids[i]), distance));
    } else if (const auto value = static_cast<float>(distance); value <= max_distance_) {
      distances_.add(ids[i], value);
    }
  }
}

void FileOrder::add(std::span<const FileId> ids, std::span<const int32_t> labels) {
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i] < FileIds::kRim) labels_.value().add(ids[i], labels[i]);
  }
}

void FileOrder::finish(const ResultSink& write) {
  Slice<float> distances(*this, &distances_, kInfinity);
  std::optional<Slice<int32_t>> labels;
  if (wanted_ != Labels::kNone) labels.emplace(*this, labels_ ? &*labels_ : nullptr, 0);

  uint64_t current = 0;
  const auto load = [&] {
    distances.load(current);
    if (labels) labels->load(current);
  };
  const auto write_up_to = [&](uint64_t slice) {
    while (current < slice) {
      const size_t size = std::min<uint64_t>(distances.values().size(),
                                             store_.vertices() - (current << slice_bits_));
      const auto values = distances.values().first(size);
      const auto names = labels ? labels->values().first(size) : std::span<int32_t>();
      for (size_t i = 0; i < names.size(); ++i) names[i] = values[i] < kInfinity ? names[i] : -1;
      write(values, names);
      work_.advance(size);
      if (++current < distances_.slices()) load();
    }
  };

  load();
  store_.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    for (const Alias& alias : run) {
      write_up_to(slice_of(alias.original));
      distances.copy(alias);
      if (labels) labels->copy(alias);
    }
  });
  write_up_to(distances_.slices());
}

}  // namespace isofront
