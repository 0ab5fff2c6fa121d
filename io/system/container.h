// The limits that a container or a batch scheduler sets through control groups, version 1 or 2.
#pragma once

#include <cstdint>
#include <optional>

#include "io/system/file.h"

namespace isofront::io {

/// The tightest limits of this process's group and of the groups above it.
struct ContainerLimits {
  std::optional<double> cores;  ///< Processor time per unit of real time.
  std::optional<uint64_t> memory;

  /// Read once per process.
  static const ContainerLimits& of_this_process();
  /// From proc/self and the control group files below `root`. What cannot be read is no limit.
  static ContainerLimits read(const Path& root);
};

}  // namespace isofront::io
