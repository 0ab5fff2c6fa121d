// A block: a few flat arrays, laid out so that kernels use them in place. See docs/format.md.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

#include "io/memory/buffer.h"
#include "isofront/error.h"

namespace isofront::io {

static_assert(std::endian::native == std::endian::little, "blocks are used in place");

/// Data that passed no check, or makes no sense. Whoever knows the file adds its name.
class Malformed : public Error {
 public:
  using Error::Error;
};

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw Malformed(otherwise);
}

/// Unsigned indices of 16 bits each, or of 32 where one of them needs it.
class Indices {
 public:
  Indices() = default;
  Indices(std::span<const uint16_t> narrow) : data_(narrow.data()), size_(narrow.size()) {}
  Indices(std::span<const uint32_t> wide) : data_(wide.data()), size_(wide.size()), wide_(true) {}
  Indices(const std::vector<uint32_t>& wide) : Indices(std::span(wide)) {}

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool is_wide() const { return wide_; }
  [[nodiscard]] const uint16_t* narrow() const { return static_cast<const uint16_t*>(data_); }
  [[nodiscard]] const uint32_t* wide() const { return static_cast<const uint32_t*>(data_); }
  uint32_t operator[](size_t i) const { return wide_ ? wide()[i] : narrow()[i]; }

  [[nodiscard]] Indices first(size_t count) const {
    Indices part = *this;
    part.size_ = count;
    return part;
  }
  [[nodiscard]] bool all_below(size_t limit) const;

 private:
  const void* data_ = nullptr;
  size_t size_ = 0;
  bool wide_ = false;
};

/// Calls `use` with plain pointers if all the `lists` are narrow, as they nearly always are, and
/// otherwise with the lists. A hot loop then has no branch on the width.
template <class Use, class... Lists>
void with_indices(Use use, const Lists&... lists) {
  if ((lists.is_wide() || ...)) return use(lists...);
  use(lists.narrow()...);
}

/// One entry of the table that opens a block.
struct ArrayEntry {
  uint64_t count = 0;
  uint32_t width = 0;  ///< Bytes per element.
  uint32_t delta = 0;  ///< 1 if compression stores differences between elements.
};

/// Collects arrays, which must outlive it, and joins them into a block.
class BlockBuilder {
 public:
  template <class T>
  BlockBuilder& add(std::span<const T> values) {
    static_assert(std::is_trivially_copyable_v<T>);
    return add({values.size(), sizeof(T), 0}, values.data(), false);
  }
  template <class T>
  BlockBuilder& add(const std::vector<T>& values) {
    return add(std::span(values));
  }
  template <class T>
  BlockBuilder& add_record(const T& value) {
    return add(std::span(&value, 1));
  }
  BlockBuilder& add_indices(std::span<const uint32_t> indices);
  BlockBuilder& add_indices(const std::vector<uint32_t>& indices) {
    return add_indices(std::span(indices));
  }
  /// Keeps their width.
  BlockBuilder& add_indices(const Indices& indices) {
    return add({indices.size(), indices.is_wide() ? 4U : 2U, 1}, indices.narrow(), false);
  }
  /// An array that stays uninitialised until a `BlockFiller` hands it out.
  template <class T>
  BlockBuilder& add_room(size_t count) {
    return add({count, sizeof(T), 0}, nullptr, false);
  }

  /// A bound on the size of a block of so many `arrays` with so many `bytes` in all.
  static size_t most_bytes(size_t arrays, size_t bytes);
  /// The block, padded with zeros to whole pages.
  [[nodiscard]] Buffer finish() const;

 private:
  struct Pending {
    ArrayEntry entry;
    const void* data;
    bool narrowed;
  };
  BlockBuilder& add(const ArrayEntry& entry, const void* data, bool narrowed);
  std::vector<Pending> arrays_;
};

/// Hands out a block's arrays in order. Throws `Malformed` rather than read outside the block.
class BlockReader {
 public:
  struct Raw {
    ArrayEntry entry;
    size_t offset;
  };

  explicit BlockReader(std::span<const std::byte> block);

  [[nodiscard]] bool done() const { return table_.empty(); }
  Raw next_raw();

  template <class T>
  std::span<const T> next() {
    return as<T>(next_raw());
  }
  template <class T>
  const T& next_record() {
    const auto records = next<T>();
    require(records.size() == 1, "a record is missing");
    return records.front();
  }
  Indices next_indices();

 private:
  template <class T>
  [[nodiscard]] std::span<const T> as(const Raw& raw) const {
    require(raw.entry.width == sizeof(T), "an array has the wrong type");
    return {reinterpret_cast<const T*>(block_.data() + raw.offset), raw.entry.count};
  }

  std::span<const std::byte> block_;
  std::span<const ArrayEntry> table_;  // What is left of it.
  size_t offset_ = 0;
};

/// Hands out the arrays of a block that was just built, to be written in place.
class BlockFiller {
 public:
  explicit BlockFiller(const Buffer& block) : block_(block.bytes()), reader_(block_) {}

  template <class T>
  std::span<T> next() {
    const BlockReader::Raw raw = reader_.next_raw();
    return {reinterpret_cast<T*>(block_.data() + raw.offset), raw.entry.count};
  }

 private:
  std::span<std::byte> block_;
  BlockReader reader_;
};

}  // namespace isofront::io
