#include "io/system/meter.h"

#include <algorithm>
#include <chrono>

#include "io/system/interrupt.h"

namespace isofront::io {
namespace {
constexpr std::chrono::milliseconds kInterval{100};
}

void Meter::restart(uint64_t total) {
  done_ = 0;
  total_ = total;
}

void Meter::add(uint64_t units) {
  check_interrupt();
  if (!show_) return;
  done_.fetch_add(units, std::memory_order_relaxed);
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  if (now.count() < due_.load(std::memory_order_relaxed)) return;
  const std::unique_lock lock(showing_, std::try_to_lock);
  if (!lock) return;
  const auto total = static_cast<double>(total_);
  show_(total == 0 ? 0 : std::min(1.0, static_cast<double>(done_) / total));
  due_ = (now + kInterval).count();
}

}  // namespace isofront::io
