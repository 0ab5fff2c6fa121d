#include "io/system/interrupt.h"

#include <atomic>

#include "isofront/error.h"

namespace isofront::io {
namespace {
std::atomic<bool> stop_requested{false};
}

void set_interrupted(bool interrupted) noexcept { stop_requested = interrupted; }

void check_interrupt() {
  if (stop_requested.load(std::memory_order_relaxed)) throw Interrupted();
}

}  // namespace isofront::io
