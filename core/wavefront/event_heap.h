// A priority queue of 32-bit items under keys that are not negative.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace isofront {

/// A 4-ary heap whose `pop` picks children without branches. The keys of a wavefront are too close
/// together for a processor to predict their order.
class EventHeap {
 public:
  struct Entry {
    uint32_t item;
    float key;
  };

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] size_t size() const { return size_; }
  /// The first is the least.
  Entry operator[](size_t i) const { return std::bit_cast<Entry>(slots_[i]); }

  void push(Entry entry) {
    if (slots_.size() < size_ + 1 + kWays) slots_.resize(2 * slots_.size(), kVacant);
    sift_up(size_++, std::bit_cast<uint64_t>(entry));
  }

  Entry pop() {
    const Entry least = (*this)[0];
    const uint64_t last = slots_[--size_];
    slots_[size_] = kVacant;
    if (size_ == 0) return least;
    // The last entry is among the greatest, so move the hole to the bottom before placing it.
    size_t hole = 0;
    for (size_t child = 1; child < size_; child = kWays * hole + 1) {
      const size_t left = child + static_cast<size_t>(slots_[child + 1] < slots_[child]);
      const size_t right = child + 2 + static_cast<size_t>(slots_[child + 3] < slots_[child + 2]);
      const size_t best = left + (right - left) * static_cast<size_t>(slots_[right] < slots_[left]);
      slots_[hole] = slots_[best];
      hole = best;
    }
    sift_up(hole, last);
    return least;
  }

  /// A sorted array is a heap too.
  void sort() { std::ranges::sort(std::span(slots_).first(size_)); }

  void clear() {
    std::fill_n(slots_.begin(), size_, kVacant);
    size_ = 0;
  }

 private:
  static constexpr size_t kWays = 4;
  static constexpr uint64_t kVacant = UINT64_MAX;

  void sift_up(size_t hole, uint64_t entry) {
    for (; hole > 0 && entry < slots_[(hole - 1) / kWays]; hole = (hole - 1) / kWays) {
      slots_[hole] = slots_[(hole - 1) / kWays];
    }
    slots_[hole] = entry;
  }

  /// Entries as integers, which have the order of their keys. All beyond `size_` are vacant.
  std::vector<uint64_t> slots_ = std::vector<uint64_t>(2 * kWays, kVacant);
  size_t size_ = 0;
};

}  // namespace isofront
