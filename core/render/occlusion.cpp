// Screen-space ambient occlusion: nearby points that rise above the tangent plane hide the
// sky.
#include "core/render/occlusion.h"

#include <algorithm>
#include <numbers>

namespace isofront {
namespace {

constexpr int kTaps = 24;
/// Neighbouring cells use different taps, in a pattern of this side that the blur then evens out.
constexpr int kPattern = 4;
/// How far the taps reach, as a share of the picture's shorter side.
constexpr float kReach = 0.13F;
/// The sine of the angle below which a point hides nothing; facets stay under it.
constexpr float kHorizon = 0.12F;
constexpr float kStrength = 3.2F;

/// A sunflower spiral in the unit disc, denser in the middle, distributed to the pattern's cells in
/// turn.
const auto kSpiral = [] {
  constexpr float kGoldenAngle = 2 * std::numbers::pi_v<float> * (2 - std::numbers::phi_v<float>);
  std::array<std::array<float, 2>, size_t{kTaps} * kPattern * kPattern> spiral{};
  for (size_t cell = 0, i = 0; cell < size_t{kPattern} * kPattern; ++cell) {
    const float phase = (static_cast<float>(cell * 7 % 16) + 0.5F) / 16;
    for (size_t tap = 0; tap < kTaps; ++tap, ++i) {
      const float radius = (static_cast<float>(tap) + phase) / kTaps;
      const float angle = kGoldenAngle * static_cast<float>(tap) +
                          std::numbers::pi_v<float> / 8 * static_cast<float>(cell);
      spiral[i] = {radius * std::cos(angle), radius * std::sin(angle)};
    }
  }
  return spiral;
}();

}  // namespace

Occlusion::Occlusion(const Canvas& canvas, Workspace& work)
    : preview_(canvas.preview()),
      stride_(static_cast<float>(canvas.preview_stride())),
      openness_(work.budget(), preview_.samples.size(), "the picture") {
  const io::Array<float> noisy(work.budget(), openness_.size(), "the picture");
  const int width = preview_.width;
  const auto for_each_cell = [&](const io::Array<float>& out, auto value_at) {
    work.parallel_for(preview_.end_row, work.threads(), 0, [&](size_t row) {
      const int y = static_cast<int>(row);
      for (int x = 0; x < width; ++x) {
        out[x + width * y] = preview_(x, y).empty() ? 1 : value_at(x, y);
      }
    });
  };
  for_each_cell(noisy, [&](int x, int y) { return measure(x, y); });
  for_each_cell(openness_, [&](int x, int y) {
    const std::array<float, 3> normal = preview_(x, y).normal();
    float sum = 0;
    float weights = 0;
    for (int dy = 1 - kPattern; dy < kPattern; ++dy) {
      for (int dx = 1 - kPattern; dx < kPattern; ++dx) {
        const float weight =
            static_cast<float>((kPattern - std::abs(dx)) * (kPattern - std::abs(dy))) *
            kinship(x + dx, y + dy, dx, dy, preview_(x, y), normal);
        if (weight > 0) sum += weight * noisy[x + dx + width * (y + dy)];
        weights += weight;
      }
    }
    return sum / weights;
  });
}

float Occlusion::measure(int x, int y) const {
  const Sample& own = preview_(x, y);
  const auto [nx, ny, nz] = own.normal();
  const float reach = kReach * static_cast<float>(std::min(preview_.width, preview_.end_row));
  float hidden = 0;
  for (const auto& tap :
       std::span(kSpiral).subspan(kTaps * (x % kPattern + y % kPattern * kPattern), kTaps)) {
    const int dx = static_cast<int>(std::lrint(reach * tap[0]));
    const int dy = static_cast<int>(std::lrint(reach * tap[1]));
    if (!preview_.has(x + dx, y + dy) || preview_(x + dx, y + dy).empty()) continue;
    const float dz = (preview_(x + dx, y + dy).depth - own.depth) / stride_;
    const float square = static_cast<float>(dx * dx + dy * dy) + dz * dz;
    const float sine = (nx * dx + ny * dy + nz * dz) / std::sqrt(square + 1);
    // What is far in front may be thin, and hides little.
    hidden += std::max(0.0F, sine - kHorizon) / (1 + square / (reach * reach));
  }
  return std::exp(-kStrength * hidden / kTaps);
}

float Occlusion::kinship(int x, int y, float dx, float dy, const Sample& sample,
                         const std::array<float, 3>& normal) const {
  if (!preview_.has(x, y) || preview_(x, y).empty()) return 0;
  const float dz = (preview_(x, y).depth - sample.depth) / stride_;
  const float height = normal[0] * dx + normal[1] * dy + normal[2] * dz;
  const float doubt = 1 + height * height + 0.01F * dz * dz;
  return 1 / (doubt * doubt);
}

float Occlusion::openness(int x, int y, const Sample& sample) const {
  const std::array<float, 3> normal = sample.normal();
  const float u = static_cast<float>(x) / stride_;
  const float v = static_cast<float>(y) / stride_;
  // A sliver that the preview missed counts as open.
  float weights = 1e-6F;
  float sum = weights;
  for (const int row : {static_cast<int>(v), static_cast<int>(v) + 1}) {
    for (const int column : {static_cast<int>(u), static_cast<int>(u) + 1}) {
      const float dx = static_cast<float>(column) - u;
      const float dy = static_cast<float>(row) - v;
      const float weight = (1.01F - std::abs(dx)) * (1.01F - std::abs(dy)) *
                           kinship(column, row, dx, dy, sample, normal);
      if (weight > 0) sum += weight * openness_[column + preview_.width * row];
      weights += weight;
    }
  }
  return sum / weights;
}

}  // namespace isofront
