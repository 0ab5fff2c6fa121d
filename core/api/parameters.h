// The parameter file of ParaHeat, the program that came with the paper.
#pragma once

#include <cstdint>
#include <vector>

#include "io/system/file.h"
#include "isofront/isofront.h"

namespace isofront {

struct Parameters {
  /// The paper preset, with ParaHeat's defaults for what the file leaves out.
  SolveOptions options;
  /// Empty if the file has no SourceVertices.
  std::vector<uint64_t> sources;
};

/// Reads `Name value` lines and `#` comments. Of two lines with one name the last counts, as in
/// ParaHeat. Throws an `Error` that names the file and the line.
Parameters read_parameters(const io::Path& path);

}  // namespace isofront
