// A vector whose memory the budget grants.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <utility>

#include "io/memory/buffer.h"

namespace isofront::io {

/// For what is small in any ordinary mesh but has no bound of its own.
template <class T>
class GrowingArray {
 public:
  /// `purpose` must outlive the array.
  GrowingArray(Budget& budget, std::string_view purpose) : budget_(&budget), purpose_(purpose) {}

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::span<T> span() const { return storage_.span().first(size_); }
  T& operator[](size_t i) const { return storage_[i]; }
  [[nodiscard]] T& back() const { return storage_[size_ - 1]; }

  void clear() { size_ = 0; }

  void push(const T& value) {
    if (size_ == storage_.size()) grow();
    storage_[size_++] = value;
  }

 private:
  void grow() {
    Array<T> larger(*budget_, std::max<size_t>(64, size_ + size_ / 2), purpose_);
    std::ranges::copy(span(), larger.data());
    storage_ = std::move(larger);
  }

  Budget* budget_;
  std::string_view purpose_;
  Array<T> storage_;
  size_t size_ = 0;
};

}  // namespace isofront::io
