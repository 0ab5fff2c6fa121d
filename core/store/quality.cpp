#include "core/store/quality.h"

#include <cmath>
#include <limits>
#include <utility>

namespace isofront {

double MeanQuality::sum() const {
  float batch = 0;
#pragma omp simd reduction(+ : batch)
  for (size_t f = 0; f < held_; ++f) {
    const float a = sides_[0][f];
    const float b = sides_[1][f];
    const float c = sides_[2][f];
    const float longer = a > b ? a : b;
    const float longest = longer > c ? longer : c;
    // By Heron's formula, the square of the inradius is this over four times the perimeter.
    const float product = (b + c - a) * (c + a - b) * (a + b - c);
    const float square =
        3 * product / ((a + b + c) * longest * longest + std::numeric_limits<float>::min());
    batch += std::sqrt(square > 0 ? square : 0);
  }
  return sum_ + batch;
}

void MeanQuality::flush() {
  sum_ = sum();
  faces_ += std::exchange(held_, 0);
}

void MeanQuality::add(const MeanQuality& other) {
  sum_ += other.sum();
  faces_ += other.faces();
}

}  // namespace isofront
