// Counting sort, used to build flat adjacency arrays.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace isofront {

/// Items in the order of their keys, equal keys in their old order.
struct Groups {
  std::vector<uint32_t> starts;  ///< One per key, and the end.
  std::vector<uint32_t> items;

  std::span<const uint32_t> operator[](size_t key) const {
    return std::span(items).subspan(starts[key], starts[key + 1] - starts[key]);
  }
};

/// Groups `items` by `key_of(item)`, which is below `keys`.
template <class Items, class KeyOf>
Groups group_by(const Items& items, size_t keys, KeyOf key_of) {
  Groups groups{std::vector<uint32_t>(keys + 2), std::vector<uint32_t>(items.size())};
  for (const uint32_t item : items) ++groups.starts[key_of(item) + 2];
  std::partial_sum(groups.starts.begin(), groups.starts.end(), groups.starts.begin());
  for (const uint32_t item : items) groups.items[groups.starts[key_of(item) + 1]++] = item;
  groups.starts.pop_back();
  return groups;
}

/// The numbers from 0 to `count` - 1.
inline std::vector<uint32_t> first_numbers(size_t count) {
  std::vector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace isofront
