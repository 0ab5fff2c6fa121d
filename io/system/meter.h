// How far a stage has come.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>

namespace isofront::io {

class Meter {
 public:
  /// `show` gets the share that is done, from one thread at a time. It may throw.
  explicit Meter(std::function<void(double)> show) : show_(std::move(show)) {}

  /// Starts again from nothing, with `total` units to do. 0 means that nobody knows.
  void restart(uint64_t total);
  /// Thread-safe, and a stopping point.
  void add(uint64_t units);

 private:
  std::function<void(double)> show_;
  std::atomic<uint64_t> total_{0};
  std::atomic<uint64_t> done_{0};
  std::atomic<int64_t> due_{0};  // When to show next, in ticks of the steady clock.
  std::mutex showing_;
};

}  // namespace isofront::io
