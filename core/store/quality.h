// The triangulation quality τ of Tao et al., after Pébay and Baker (2003).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace isofront {

/// The mean over some faces of 2√3 × inradius / longest side.
class MeanQuality {
 public:
  /// Adds the face with these sides, in the store's unit.
  void add(float a, float b, float c) {
    sides_[0][held_] = a;
    sides_[1][held_] = b;
    sides_[2][held_] = c;
    if (++held_ == kBatch) flush();
  }
  void add(const MeanQuality& other);

  [[nodiscard]] uint64_t faces() const { return faces_ + held_; }
  [[nodiscard]] double sum() const;
  [[nodiscard]] double mean() const {
    return faces() > 0 ? sum() / static_cast<double>(faces()) : 0;
  }

 private:
  /// Faces wait until a vector loop can take them.
  static constexpr size_t kBatch = 256;
  void flush();

  std::array<std::array<float, kBatch>, 3> sides_{};
  size_t held_ = 0;
  double sum_ = 0;
  uint64_t faces_ = 0;
};

}  // namespace isofront
