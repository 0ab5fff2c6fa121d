// A hash set of indices into an array that the caller owns.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace isofront {

class IndexSet {
 public:
  explicit IndexSet(size_t most)
      : slots_(std::bit_ceil(most + most / 2 + 2), kEmpty),
        shift_(64 - std::countr_zero(slots_.size())) {}

  /// The earlier index for which `equals` holds; if there is none, adds and returns `index`.
  template <class Equals>
  uint32_t find_or_add(uint32_t index, uint64_t key, Equals equals) {
    constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    key *= kGoldenRatio;
    size_t slot = (key ^ key >> 32U) * kGoldenRatio >> shift_;
    for (; slots_[slot] != kEmpty; slot = (slot + 1) & (slots_.size() - 1)) {
      if (equals(slots_[slot])) return slots_[slot];
    }
    return slots_[slot] = index;
  }

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;
  std::vector<uint32_t> slots_;
  int shift_;
};

}  // namespace isofront
