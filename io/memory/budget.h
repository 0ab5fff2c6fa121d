// The one memory budget: whatever grows with the mesh holds a grant from it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace isofront::io {

inline constexpr size_t kKiB = 1024;
inline constexpr size_t kMiB = 1024 * kKiB;
inline constexpr size_t kGiB = 1024 * kMiB;
/// The page of the file formats, whatever the machine's.
inline constexpr size_t kPageBytes = 4 * kKiB;

constexpr uint64_t divide_up(uint64_t n, uint64_t unit) { return (n + unit - 1) / unit; }
constexpr uint64_t round_up(uint64_t n, uint64_t unit) { return divide_up(n, unit) * unit; }

/// A size for people to read, such as "1.5 GiB".
std::string format_bytes(uint64_t bytes);

class Grant;

/// A count of the bytes that may still be made resident. Thread-safe.
class Budget {
 public:
  explicit Budget(size_t bytes) : total_(bytes), available_(bytes) {}

  /// Throws an `Error` that names `purpose` when fewer than `bytes` are left.
  [[nodiscard]] Grant take(size_t bytes, std::string_view purpose);

  [[nodiscard]] size_t total() const { return total_; }
  [[nodiscard]] size_t available() const { return available_; }

 private:
  friend class Grant;
  size_t total_;
  std::atomic<size_t> available_;
};

/// The right to keep some bytes resident, until destruction.
class Grant {
 public:
  Grant() = default;
  Grant(Grant&& other) noexcept { *this = std::move(other); }
  Grant& operator=(Grant&& other) noexcept {
    std::swap(budget_, other.budget_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Grant() {
    if (budget_ != nullptr) budget_->available_ += bytes_;
  }

  [[nodiscard]] size_t bytes() const { return bytes_; }

 private:
  friend class Budget;
  Grant(Budget& budget, size_t bytes) : budget_(&budget), bytes_(bytes) {}
  Budget* budget_ = nullptr;
  size_t bytes_ = 0;
};

}  // namespace isofront::io
