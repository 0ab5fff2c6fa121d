// A seeded permutation that needs no table.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "io/memory/budget.h"

namespace isofront {

/// A Feistel network on pairs of unequal ranges, after Black and Rogaway, "Ciphers with Arbitrary
/// Finite Domains". The pairs cover a little more than `size`; a value that lands outside is
/// mapped again until it is inside.
class Shuffle {
 public:
  /// The identity.
  Shuffle() = default;
  Shuffle(uint64_t size, uint64_t seed)
      : size_(size),
        seed_(seed * 2 * kRounds),
        bits_(static_cast<unsigned>(std::bit_width(size)) / 2),
        rows_(io::divide_up(size, uint64_t{1} << bits_)) {}

  [[nodiscard]] uint64_t forward(uint64_t index) const {
    return walk(index, [this](uint64_t& row, uint64_t& column) {
      for (uint64_t round = 0; round < kRounds; ++round) {
        column ^= column_key(row, round);
        row = add_to_row(row, row_key(column, round));
      }
    });
  }

  [[nodiscard]] uint64_t backward(uint64_t index) const {
    return walk(index, [this](uint64_t& row, uint64_t& column) {
      for (uint64_t round = kRounds; round-- > 0;) {
        row = add_to_row(row, rows_ - row_key(column, round));
        column ^= column_key(row, round);
      }
    });
  }

 private:
  /// Each changes both halves, so this is Luby and Rackoff's four.
  static constexpr uint64_t kRounds = 2;

  /// 32 bits. The multipliers are SplitMix64's.
  [[nodiscard]] uint64_t hash(uint64_t half, uint64_t step) const {
    const uint64_t mixed = (half + ((seed_ + step) << 32)) * 0xBF58476D1CE4E5B9;
    return (mixed ^ mixed >> 32) * 0x94D049BB133111EB >> 32;
  }
  [[nodiscard]] uint64_t column_key(uint64_t row, uint64_t round) const {
    return hash(row, 2 * round) >> (32 - bits_);
  }
  [[nodiscard]] uint64_t row_key(uint64_t column, uint64_t round) const {
    return hash(column, 2 * round + 1) * rows_ >> 32;
  }
  [[nodiscard]] uint64_t add_to_row(uint64_t row, uint64_t key) const {
    return std::min(row + key, row + key - rows_);  // The second wraps round unless it is right.
  }

  template <class Rounds>
  [[nodiscard]] uint64_t walk(uint64_t index, Rounds rounds) const {
    if (size_ == 0) return index;
    uint64_t row = index >> bits_;
    uint64_t column = index - (row << bits_);
    do {
      rounds(row, column);
    } while ((row << bits_ | column) >= size_);
    return row << bits_ | column;
  }

  uint64_t size_ = 0;
  uint64_t seed_ = 0;
  unsigned bits_ = 0;  // Of a column.
  uint64_t rows_ = 0;
};

}  // namespace isofront
