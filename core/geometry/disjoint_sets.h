// Union-find.
#pragma once

#include <cstdint>
#include <memory_resource>
#include <numeric>
#include <vector>

namespace isofront {

/// The root of `item`'s set, with path halving, wherever the parents are kept. `parent_of(item)`
/// points to the item's parent. A root is its own parent, or gives null.
template <class Item, class ParentOf>
Item find_root(Item item, ParentOf parent_of) {
  for (Item* parent = parent_of(item); parent != nullptr && *parent != item;
       parent = parent_of(item)) {
    if (const Item* above = parent_of(*parent)) *parent = *above;
    item = *parent;
  }
  return item;
}

/// Sets of the numbers from 0.
class DisjointSets {
 public:
  DisjointSets(size_t count, std::pmr::memory_resource* memory) : parents_(count, memory) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  [[nodiscard]] size_t size() const { return parents_.size(); }
  uint32_t add() { return parents_.emplace_back(static_cast<uint32_t>(size())); }

  uint32_t root(uint32_t item) {
    return find_root(item, [this](uint32_t child) { return &parents_[child]; });
  }

  /// `keeper`'s root becomes the root of both. Returns whether the two were apart.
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
