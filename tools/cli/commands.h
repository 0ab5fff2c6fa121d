// Carrying out a command line.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "isofront/isofront.h"
#include "tools/cli/arguments.h"
#include "tools/cli/comparison.h"

namespace isofront::cli {

/// What a command found and what it cost. Each command fills the parts that it knows.
struct Outcome {
  Report report;
  Comparison comparison;
  GeodesicPath path;
  Contours contours;
  std::vector<std::string> warnings;
  double seconds = 0;
  uint64_t peak_resident_bytes = 0;

  [[nodiscard]] bool has_cache() const { return report.cache.format_version != 0; }
};

/// Progress and warnings go to standard error as they come.
Outcome execute(const Arguments& arguments);

}  // namespace isofront::cli
