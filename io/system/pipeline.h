// Parallel work on the pieces of a stream, with its two ends kept in order.
#pragma once

#include <cstddef>
#include <functional>

namespace isofront::io {

/// The steps that each piece goes through. It keeps one of the caller's slots for all three.
struct PipelineStages {
  std::function<bool(size_t slot)> fill;     ///< In order; false when there is no piece left.
  std::function<void(size_t slot)> process;  ///< In parallel.
  std::function<void(size_t slot)> drain;    ///< In order.
};

/// How many slots of `slot_bytes` keep the current arena's threads busy within `memory`; 1 or more.
size_t pipeline_slots(size_t memory, size_t slot_bytes);

/// Runs on the current arena. An exception from any stage is thrown when its piece's turn to drain
/// comes, so which one is seen does not depend on the threads.
void run_pipeline(size_t slots, const PipelineStages& stages);

}  // namespace isofront::io
