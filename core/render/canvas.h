// What the camera sees at every sample of the picture, kept on disk in bands of rows.
#pragma once

#include <cmath>
#include <mutex>
#include <span>
#include <tuple>

#include "core/render/camera.h"
#include "core/runtime/workspace.h"
#include "io/external/buckets.h"

namespace isofront {

/// A point of the surface.
struct Sample {
  static constexpr float kUnit = 32767;

  float depth = -INFINITY;  ///< The camera's z; at minus infinity there is only background.
  float distance = 0;
  std::array<int16_t, 2> tilt{};  ///< The x and y of the normal that faces the camera, in `kUnit`.

  [[nodiscard]] bool empty() const { return depth == -INFINITY; }
  [[nodiscard]] std::array<float, 3> normal() const {
    const float x = tilt[0] / kUnit;
    const float y = tilt[1] / kUnit;
    return {x, y, std::sqrt(std::max(0.0F, 1 - x * x - y * y))};
  }

  /// Keeps the nearer of the two. Ties go by content, so the order of drawing does not matter.
  void cover_with(const Sample& other) {
    if (other.depth > depth ||
        (other.depth == depth && std::tie(other.distance, other.tilt) < std::tie(distance, tilt))) {
      *this = other;
    }
  }
};

struct Fragment {
  uint16_t x;
  uint16_t y;
  Sample sample;
};

/// A rectangle of samples.
struct SampleGrid {
  std::span<Sample> samples;
  int width = 0;
  int first_row = 0;
  int end_row = 0;

  Sample& operator()(int x, int y) const { return samples[x + width * size_t(y - first_row)]; }
  [[nodiscard]] bool has(int x, int y) const {
    return x >= 0 && x < width && y >= first_row && y < end_row;
  }
};

/// Takes fragments in any order, so that one pass over the mesh serves a picture of any size.
class Canvas {
 public:
  Canvas(Viewport viewport, Workspace& work);

  static size_t least_budget(Viewport viewport);
  static uint64_t disk_bytes(Viewport viewport);

  /// In samples.
  [[nodiscard]] int width() const { return kSamples * viewport_.width; }
  [[nodiscard]] int height() const { return kSamples * viewport_.height; }
  /// In pixels. The last band may be lower.
  [[nodiscard]] int band_rows() const { return band_rows_; }
  [[nodiscard]] size_t bands() const { return fragments_.count(); }
  [[nodiscard]] size_t samples_per_band() const { return spare_.size(); }

  /// Thread-safe.
  void add(std::span<const Fragment> fragments);
  /// Empties a band into `room`, with a row of samples from each neighbour. Thread-safe.
  SampleGrid take(size_t band, std::span<Sample> room);

  /// Every `stride`th sample along x and y, which is always in memory.
  [[nodiscard]] const SampleGrid& preview() const { return preview_; }
  [[nodiscard]] int preview_stride() const { return stride_; }

 private:
  void push(size_t band, const Fragment& fragment);
  SampleGrid resolve(size_t band, std::span<Sample> room);

  Viewport viewport_;
  int band_rows_;
  int stride_;
  std::mutex mutex_;
  io::Array<Sample> preview_samples_;
  SampleGrid preview_;
  io::Array<Sample> spare_;
  io::Buckets<Fragment> fragments_;
};

}  // namespace isofront
