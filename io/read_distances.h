// Reading a distance field back, a run at a time.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "io/file.h"

namespace isofront::io {

/// Reads a .npy vector of float32 or float64, or text with a value a line ("inf" is one), told
/// apart by content. It holds a fixed amount of memory.
class DistanceReader {
 public:
  explicit DistanceReader(const Path& path);
  ~DistanceReader();

  /// Fills `values` and returns the count, which is short only at the end. Throws on NaN.
  size_t read(std::span<double> values);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront::io
