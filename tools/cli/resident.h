// A process's resident memory, as Linux counts it.
#pragma once

#include <sys/types.h>

#include <cstdint>

namespace isofront::cli {

/// In bytes; all 0 once the process has ended.
struct Resident {
  uint64_t anonymous = 0;
  uint64_t mapped = 0;
  /// The most since the program began. `ru_maxrss` would include what its parent had before exec.
  uint64_t peak = 0;
};

Resident resident_memory(pid_t process);
Resident own_resident_memory();

}  // namespace isofront::cli
