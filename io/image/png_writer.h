// An image as a PNG file, a few rows at a time.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "io/memory/budget.h"
#include "io/system/file.h"

namespace isofront::io {

/// Red, green and blue in sRGB.
using Pixel = std::array<uint8_t, 3>;

/// Nothing appears at the path before `commit`.
class PngWriter {
 public:
  /// All that a writer keeps resident: zlib's state, the rows that it filters, and its output.
  static size_t footprint(unsigned width) { return 512 * kKiB + 5 * sizeof(Pixel) * width; }

  PngWriter(const Path& path, unsigned width, unsigned height, Budget& budget);
  ~PngWriter();

  /// Takes whole rows, from the top down.
  void append(std::span<const Pixel> pixels);
  /// Requires that every row was appended.
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront::io
