#include "io/blocks/block.h"

#include <algorithm>
#include <cstring>
#include <limits>

namespace isofront::io {
namespace {

/// A cache line, and the widest vector.
constexpr size_t kArrayAlignment = 64;
/// The table starts with the number of arrays.
constexpr size_t kTableStart = sizeof(uint64_t);

size_t first_array_offset(size_t arrays) {
  return round_up(kTableStart + arrays * sizeof(ArrayEntry), kArrayAlignment);
}

size_t padded_bytes(const ArrayEntry& entry) {
  return round_up(entry.count * entry.width, kArrayAlignment);
}

/// An OR of comparisons, which unlike an unsigned maximum is a vector instruction on any x86.
template <class T>
bool all_at_most(const T* values, size_t count, size_t most) {
  const auto limit = static_cast<T>(std::min<size_t>(most, std::numeric_limits<T>::max()));
  T above = 0;
  for (size_t i = 0; i < count; ++i) above |= static_cast<T>(values[i] > limit);
  return above == 0;
}

}  // namespace

bool Indices::all_below(size_t limit) const {
  if (limit == 0) return size_ == 0;
  return wide_ ? all_at_most(wide(), size_, limit - 1) : all_at_most(narrow(), size_, limit - 1);
}

BlockBuilder& BlockBuilder::add(const ArrayEntry& entry, const void* data, bool narrowed) {
  arrays_.push_back({entry, data, narrowed});
  return *this;
}

BlockBuilder& BlockBuilder::add_indices(std::span<const uint32_t> indices) {
  uint32_t bits = 0;
  for (const uint32_t index : indices) bits |= index;
  const bool narrow = bits <= std::numeric_limits<uint16_t>::max();
  return add({indices.size(), narrow ? 2U : 4U, 1}, indices.data(), narrow);
}

size_t BlockBuilder::most_bytes(size_t arrays, size_t bytes) {
  return round_up(first_array_offset(arrays) + arrays * kArrayAlignment + bytes, kPageBytes);
}

Buffer BlockBuilder::finish() const {
  size_t offset = first_array_offset(arrays_.size());
  size_t size = offset;
  for (const Pending& array : arrays_) size += padded_bytes(array.entry);
  Buffer block(round_up(size, kPageBytes));
  std::byte* bytes = block.bytes().data();
  std::memset(bytes, 0, offset);
  std::memset(bytes + size, 0, block.bytes().size() - size);

  *reinterpret_cast<uint64_t*>(bytes) = arrays_.size();
  auto* table = reinterpret_cast<ArrayEntry*>(bytes + kTableStart);
  for (const auto& [entry, data, narrowed] : arrays_) {
    *table++ = entry;
    if (narrowed) {
      std::copy_n(static_cast<const uint32_t*>(data), entry.count,
                  reinterpret_cast<uint16_t*>(bytes + offset));
    } else if (data != nullptr) {
      std::copy_n(static_cast<const std::byte*>(data), entry.count * entry.width, bytes + offset);
    }
    const size_t end = offset + entry.count * entry.width;
    offset += padded_bytes(entry);
    std::memset(bytes + end, 0, offset - end);
  }
  return block;
}

BlockReader::BlockReader(std::span<const std::byte> block) : block_(block) {
  require(block.size() >= kArrayAlignment, "a block is empty");
  const uint64_t arrays = *reinterpret_cast<const uint64_t*>(block.data());
  require(arrays <= (block.size() - kTableStart) / sizeof(ArrayEntry), "a table is too long");
  table_ = {reinterpret_cast<const ArrayEntry*>(block.data() + kTableStart), arrays};
  offset_ = first_array_offset(arrays);
}

BlockReader::Raw BlockReader::next_raw() {
  require(!done(), "an array is missing");
  const Raw raw{table_.front(), offset_};
  uint64_t bytes = 0;
  require(raw.entry.width > 0 &&
              !__builtin_mul_overflow(raw.entry.count, raw.entry.width, &bytes) &&
              offset_ <= block_.size() && bytes <= block_.size() - offset_,
          "an array is longer than its block");
  table_ = table_.subspan(1);
  offset_ += padded_bytes(raw.entry);
  return raw;
}

Indices BlockReader::next_indices() {
  const Raw raw = next_raw();
  if (raw.entry.width == sizeof(uint16_t)) return as<uint16_t>(raw);
  return as<uint32_t>(raw);
}

}  // namespace isofront::io
