// Consecutive ranges of vertex ids: the regions or the patches of a mesh.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace isofront {

/// A vertex's position in the mesh store: patch after patch, then the Steiner vertices.
enum class StoreId : uint32_t {};

class Partition {
 public:
  void add(uint32_t size) {
    starts_.push_back(starts_.back() + size);
    while (hints_.size() << kHintShift < starts_.back()) hints_.push_back(count() - 1);
  }

  [[nodiscard]] uint32_t count() const { return static_cast<uint32_t>(starts_.size() - 1); }
  [[nodiscard]] uint32_t total() const { return starts_.back(); }
  [[nodiscard]] uint32_t first(size_t part) const { return starts_[part]; }
  [[nodiscard]] uint32_t size(size_t part) const { return starts_[part + 1] - starts_[part]; }

  /// The part that holds `id`, which is below the total.
  [[nodiscard]] uint32_t find(uint32_t id) const {
    uint32_t part = hints_[id >> kHintShift];
    while (starts_[part + 1] <= id) ++part;
    return part;
  }

 private:
  static constexpr unsigned kHintShift = 13;
  std::vector<uint32_t> starts_{0};
  std::vector<uint32_t> hints_;  // The part of every 8192nd id.
};

}  // namespace isofront
