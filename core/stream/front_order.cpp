#include "core/stream/front_order.h"

#include <algorithm>
#include <array>
#include <functional>

namespace isofront {
namespace {

constexpr uint32_t kNone = UINT32_MAX;

/// A stretch of one level.
struct Chain {
  uint32_t begin;
  uint32_t end;
  uint32_t last_parent;  ///< The greatest place among its ends' parents.
};

class ChainWalker {
 public:
  ChainWalker(std::span<const uint32_t> level_sizes, std::span<const uint32_t> from,
              std::span<const uint32_t> to) {
    std::vector<uint32_t> levels;
    for (uint32_t level = 0; level < level_sizes.size(); ++level) {
      levels.insert(levels.end(), level_sizes[level], level);
    }
    const auto count = static_cast<uint32_t>(levels.size());
    beside_.assign(count, {count, count});
    parents_.assign(count + 1, count);
    places_.assign(count + 1, kNone);
    places_[count] = 0;

    // Without a branch, which would be mispredicted a third of the time.
    std::vector<uint32_t> level_edges(from.size() + 1);
    size_t found = 0;
    for (uint32_t e = 0; e < from.size(); ++e) {
      const auto within = static_cast<uint32_t>(levels[from[e]] == levels[to[e]]);
      const uint32_t later = std::max(from[e], to[e]);
      parents_[later + within * (count - later)] = from[e] ^ to[e] ^ later;
      level_edges[found] = e;
      found += within;
    }
    for (const uint32_t e : std::span(level_edges).first(found)) {
      beside_[from[e]] = {to[e], beside_[from[e]][0]};
      beside_[to[e]] = {from[e], beside_[to[e]][0]};
    }
    order_.reserve(count);
  }

  void lay_out_level(uint32_t size) {
    const auto first = static_cast<uint32_t>(order_.size());
    walked_.clear();
    chains_.clear();
    // From the ends first, so that only closed loops are entered in the middle.
    for (const bool anywhere : {false, true}) {
      for (uint32_t v = first; v < first + size && walked_.size() < size; ++v) {
        if ((anywhere || beside_[v][1] == nobody()) && places_[v] == kNone) walk(v);
      }
    }
    std::ranges::sort(chains_, std::greater(),
                      [](const Chain& chain) { return std::pair(chain.last_parent, chain.begin); });
    for (const Chain& chain : chains_) {
      for (uint32_t i = chain.begin; i < chain.end; ++i) {
        places_[walked_[i]] = order_.size();
        order_.push_back(walked_[i]);
      }
    }
  }

  std::vector<uint32_t> finish() && { return std::move(order_); }

 private:
  [[nodiscard]] uint32_t nobody() const { return static_cast<uint32_t>(beside_.size()); }

  /// Follows the level for as long as it can, and turns that chain so that its parents' places
  /// fall.
  void walk(uint32_t v) {
    const auto begin = static_cast<uint32_t>(walked_.size());
    do {
      places_[v] = 0;
      walked_.push_back(v);
      v = beside_[v][places_[beside_[v][0]] == kNone ? 0 : 1];
    } while (places_[v] == kNone);

    const auto has_parent = [&](uint32_t vertex) { return parents_[vertex] != nobody(); };
    const auto chain = std::span(walked_).subspan(begin);
    uint32_t last_parent = 0;
    if (const auto head = std::ranges::find_if(chain, has_parent); head != chain.end()) {
      const uint32_t at_head = places_[parents_[*head]];
      const uint32_t at_tail =
          places_[parents_[*std::find_if(chain.rbegin(), chain.rend(), has_parent)]];
      if (at_head < at_tail) std::ranges::reverse(chain);
      last_parent = std::max(at_head, at_tail);
    }
    chains_.push_back({begin, static_cast<uint32_t>(walked_.size()), last_parent});
  }

  // By vertex: two neighbours in its level, one in the level before, and its place in the order.
  std::vector<std::array<uint32_t, 2>> beside_;
  std::vector<uint32_t> parents_;
  std::vector<uint32_t> places_;
  std::vector<uint32_t> order_;
  std::vector<uint32_t> walked_;  // Of the current level, chain after chain.
  std::vector<Chain> chains_;
};

}  // namespace

std::vector<uint32_t> front_order(std::span<const uint32_t> level_sizes,
                                  std::span<const uint32_t> from, std::span<const uint32_t> to) {
  ChainWalker walker(level_sizes, from, to);
  for (const uint32_t size : level_sizes) walker.lay_out_level(size);
  return std::move(walker).finish();
}

}  // namespace isofront
