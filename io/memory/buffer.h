// Memory that leaves the resident set when it is freed, which malloc does not promise.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#include "io/memory/budget.h"

namespace isofront::io {

/// The unit of resident memory: 4 KiB on x86, and up to 64 KiB on ARM and POWER.
size_t system_page_bytes();

/// Uninitialised bytes, aligned for any vector. The owner accounts for `footprint(size)` bytes.
class Buffer {
 public:
  /// Freed buffers are kept for reuse up to this total, since fresh pages cost a fault each.
  static constexpr size_t kSpareBytes = 2 * kMiB;

  Buffer() = default;
  explicit Buffer(size_t size);
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Buffer();

  static size_t footprint(size_t size, size_t page_bytes = system_page_bytes());
  [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }

 private:
  std::span<std::byte> bytes_;
};

/// While it lives, freed buffers are kept for reuse up to the size of its grant as well.
class SpareRoom {
 public:
  explicit SpareRoom(Grant grant);
  SpareRoom(const SpareRoom&) = delete;
  SpareRoom& operator=(const SpareRoom&) = delete;
  ~SpareRoom();

 private:
  Grant grant_;
};

/// An uninitialised array of fixed size, granted by the budget.
template <class T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Array() = default;
  Array(Budget& budget, size_t size, std::string_view purpose)
      : grant_(budget.take(Buffer::footprint(size * sizeof(T)), purpose)),
        buffer_(size * sizeof(T)) {}

  [[nodiscard]] T* data() const { return reinterpret_cast<T*>(buffer_.bytes().data()); }
  [[nodiscard]] size_t size() const { return buffer_.bytes().size() / sizeof(T); }
  [[nodiscard]] T* begin() const { return data(); }
  [[nodiscard]] T* end() const { return data() + size(); }
  [[nodiscard]] std::span<T> span() const { return {data(), size()}; }
  T& operator[](size_t i) const { return data()[i]; }

 private:
  Grant grant_;
  Buffer buffer_;
};

/// Hands the heap's free pages back to the system.
void trim_heap();

}  // namespace isofront::io
