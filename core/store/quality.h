// The triangulation quality τ of Tao et al., after Pébay and Baker (2003).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace isofront {

/// The mean over some faces of 2√3 × inradius / longest side.
struct MeanQuality {
  double sum = 0;
  uint64_t faces = 0;

  /// Adds the face with these sides.
  void add(double a, double b, double c) {
    const double longest = std::max(a, std::max(b, c));
    const double heron = (b + c - a) * (c + a - b) * (a + b - c);
    if (heron > 0)
      sum += std::sqrt(static_cast<float>(3 * heron / ((a + b + c) * longest * longest)));
    ++faces;
  }
  void add(const MeanQuality& other) {
    sum += other.sum;
    faces += other.faces;
  }
  [[nodiscard]] double mean() const { return faces > 0 ? sum / static_cast<double>(faces) : 0; }
};

}  // namespace isofront
