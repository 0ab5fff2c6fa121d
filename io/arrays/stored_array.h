// Arrays of numbers that wait in scratch until the rest of their file says what they mean.
#pragma once

#include <array>
#include <cstdint>

#include "io/arrays/number_type.h"
#include "io/bytes/byte_source.h"
#include "io/external/spill.h"

namespace isofront::io {

/// The decoded bytes of all the arrays of one file, one array after another.
using ArrayStore = Spill<char>;

struct StoredArray {
  NumberType type;
  uint64_t first_byte = 0;  ///< In the store.
  uint64_t count = 0;
  Place place;  ///< In the file, for messages.

  /// The `size` numbers from the one at `first` on.
  [[nodiscard]] StoredArray slice(uint64_t first, uint64_t size) const {
    return {type, first_byte + first * type.bytes, size, place};
  }
};

/// Reads an array in order.
class ArrayCursor {
 public:
  ArrayCursor(const ArrayStore& store, const StoredArray& array) : store_(&store), unread_(array) {}

  [[nodiscard]] uint64_t remaining() const { return unread_.count + (held_ - used_); }

  /// Requires that a number remains.
  double next() {
    if (used_ == held_) refill();
    return run_[used_++];
  }

 private:
  static constexpr size_t kRun = 2048;

  void refill() {
    std::array<char, kRun * sizeof(double)> bytes;
    held_ = std::min<uint64_t>(kRun, unread_.count);
    used_ = 0;
    store_->read(unread_.first_byte, std::span(bytes).first(held_ * unread_.type.bytes));
    unread_.type.widen(bytes.data(), unread_.type.bytes, std::span(run_).first(held_));
    unread_ = unread_.slice(held_, unread_.count - held_);
  }

  const ArrayStore* store_;
  StoredArray unread_;
  std::array<double, kRun> run_;
  size_t held_ = 0;
  size_t used_ = 0;
};

}  // namespace isofront::io
