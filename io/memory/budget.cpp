#include "io/memory/budget.h"

#include <fmt/format.h>

#include "isofront/error.h"

namespace isofront::io {

std::string format_bytes(uint64_t bytes) {
  const auto in = [bytes](size_t unit) {
    return static_cast<double>(bytes) / static_cast<double>(unit);
  };
  if (bytes >= kGiB) return fmt::format("{:.1f} GiB", in(kGiB));
  if (bytes >= kMiB) return fmt::format("{:.1f} MiB", in(kMiB));
  if (bytes >= kKiB) return fmt::format("{:.1f} KiB", in(kKiB));
  return fmt::format("{} bytes", bytes);
}

Grant Budget::take(size_t bytes, std::string_view purpose) {
  size_t left = available_;
  do {
    if (left < bytes) {
      throw OutOfBudget(
          fmt::format("the memory budget is {} short of the {} needed for {}; raise --memory",
                      format_bytes(bytes - left), format_bytes(bytes), purpose));
    }
  } while (!available_.compare_exchange_weak(left, left - bytes));
  return {*this, bytes};
}

}  // namespace isofront::io
