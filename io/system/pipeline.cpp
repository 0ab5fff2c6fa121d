#include "io/system/pipeline.h"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <exception>
#include <utility>
#include <vector>

#include "io/system/interrupt.h"

namespace isofront::io {

size_t pipeline_slots(size_t memory, size_t slot_bytes) {
  const auto threads = static_cast<size_t>(tbb::this_task_arena::max_concurrency());
  return std::clamp<size_t>(memory / slot_bytes, 1, 2 * threads - 1);
}

void run_pipeline(size_t slots, const PipelineStages& stages) {
  std::vector<std::exception_ptr> failures(slots);
  const auto attempt = [&](size_t slot, const auto& step) {
    try {
      if (!failures[slot]) step();
    } catch (...) {
      failures[slot] = std::current_exception();
    }
    return slot;
  };

  // Pieces leave in order and at most `slots` are alive, so a piece's slot is free when it starts.
  size_t started = 0;
  bool more = true;
  const auto fill = [&](tbb::flow_control& control) {
    const size_t slot = started++ % slots;
    if (std::exchange(more, false)) {
      attempt(slot, [&] {
        check_interrupt();
        more = stages.fill(slot);
      });
      if (more || failures[slot]) return slot;
    }
    control.stop();
    return slot;
  };
  const auto process = [&](size_t slot) { return attempt(slot, [&] { stages.process(slot); }); };
  const auto drain = [&](size_t slot) {
    if (failures[slot]) std::rethrow_exception(failures[slot]);
    stages.drain(slot);
  };
  tbb::parallel_pipeline(
      slots, tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, fill) &
                 tbb::make_filter<size_t, size_t>(tbb::filter_mode::parallel, process) &
                 tbb::make_filter<size_t, void>(tbb::filter_mode::serial_in_order, drain));
}

}  // namespace isofront::io
