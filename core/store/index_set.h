// A hash set of indices into an array that the caller owns.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace isofront {

class IndexSet {
 public:
  explicit IndexSet(size_t most) : slots_(std::bit_ceil(most + most / 4 + 2), kEmpty) {}

  /// The earlier index for which `equals` holds; if there is none, adds and returns `index`.
  /// Equal items have the same `key` and `home`. The first places tried are beside the home, so
  /// that items which come in the order of their homes stay in the processor's cache.
  template <class Equals>
  uint32_t find_or_add(uint32_t index, size_t home, uint64_t key, Equals equals) {
    constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    key *= kGoldenRatio;
    key = (key ^ key >> 32U) * kGoldenRatio;
    size_t slot = home + (key >> 61U);
    for (unsigned tries = 1;; ++tries) {
      uint32_t& entry = slots_[slot & (slots_.size() - 1)];
      if (entry == kEmpty) return entry = index;
      if (equals(entry)) return entry;
      slot = tries == kNearTries ? key >> 24U : slot + 1;
    }
  }

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;
  static constexpr unsigned kNearTries = 3;
  std::vector<uint32_t> slots_;
};

}  // namespace isofront
