// Union-find.
#pragma once

#include <cstdint>
#include <memory_resource>
#include <numeric>
#include <vector>

namespace isofront {

class DisjointSets {
 public:
  DisjointSets(size_t count, std::pmr::memory_resource* memory) : parents_(count, memory) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  [[nodiscard]] size_t size() const { return parents_.size(); }
  uint32_t add() { return parents_.emplace_back(static_cast<uint32_t>(size())); }

  uint32_t root(uint32_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  /// The root of `keeper` stays one. Returns whether the two were apart.
  bool join(uint32_t keeper, uint32_t other) {
    keeper = root(keeper);
    other = root(other);
    parents_[other] = keeper;
    return keeper != other;
  }

 private:
  std::pmr::vector<uint32_t> parents_;
};

}  // namespace isofront
