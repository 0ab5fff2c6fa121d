// What a process costs, seen from outside.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "bench/process.h"
#include "io/system/file.h"

namespace isofront::bench {

struct MemorySample {
  double seconds = 0;
  uint64_t anonymous = 0;
  uint64_t mapped = 0;

  [[nodiscard]] uint64_t resident() const { return anonymous + mapped; }
};

struct Usage {
  double seconds = 0;
  double cpu_seconds = 0;
  /// The kernel's high-water mark, which no peak between two samples escapes.
  uint64_t peak_bytes = 0;
  /// Sampled: the watched directory and the process's nameless scratch files.
  uint64_t peak_disk_bytes = 0;
  /// Read from the device, not from the page cache.
  uint64_t device_read_bytes = 0;
  std::vector<MemorySample> samples;
  std::string output;
  /// Why it did not succeed; empty if it did.
  std::string failure;
};

struct Watch {
  /// Empty: disk use is not measured.
  io::Path directory;
  double time_limit = std::numeric_limits<double>::infinity();
};

Usage measure(const CommandLine& command, const Watch& watch = {});

/// Returns the standard output of a step that is not itself measured. Throws if it fails.
std::string run_step(const CommandLine& command);

/// Evicts a file, or the files in a directory, and nothing else. It needs no privilege.
void drop_from_page_cache(const io::Path& path);

/// The largest sample of each of about `count` spans of time, so that peaks survive.
std::vector<MemorySample> thin(const std::vector<MemorySample>& samples, size_t count);

/// The largest sample from `start` to `end`. If there is none, the last one before.
MemorySample peak_between(const std::vector<MemorySample>& samples, double start, double end);

}  // namespace isofront::bench
