#include "core/render/canvas.h"

#include <algorithm>

namespace isofront {
namespace {

/// A band should fit in the processor's cache, but not be mostly its neighbours' rows.
constexpr size_t kBandBytes = io::kMiB;
constexpr int kLeastBandRows = 4;
/// The preview's longer side, at most.
constexpr int kPreviewSide = 540;
/// A band that has this many fragments per sample drops the hidden ones, so that the scratch does
/// not grow with the number of layers in the mesh.
constexpr size_t kMostLayers = 3;
constexpr double kBucketShare = 0.08;

int band_rows_of(Viewport viewport) {
  const size_t row_bytes = sizeof(Sample) * kSamples * kSamples * viewport.width;
  return std::max(kLeastBandRows, static_cast<int>(kBandBytes / row_bytes));
}

size_t bands_of(Viewport viewport) {
  return io::divide_up(viewport.height, band_rows_of(viewport));
}

size_t band_samples_of(Viewport viewport) {
  return size_t{kSamples} * viewport.width * (kSamples * band_rows_of(viewport) + 2);
}

int stride_of(Viewport viewport) {
  return kSamples *
         static_cast<int>(io::divide_up(std::max(viewport.width, viewport.height), kPreviewSide));
}

int preview_side(Viewport viewport, int pixels) {
  return static_cast<int>(io::divide_up(kSamples * pixels, stride_of(viewport)));
}

size_t preview_samples_of(Viewport viewport) {
  return preview_side(viewport, viewport.width) * preview_side(viewport, viewport.height);
}

}  // namespace

Canvas::Canvas(Viewport viewport, Workspace& work)
    : viewport_(viewport),
      band_rows_(band_rows_of(viewport)),
      stride_(stride_of(viewport)),
      preview_samples_(work.budget(), preview_samples_of(viewport), "the picture"),
      preview_{preview_samples_.span(), preview_side(viewport, viewport.width), 0,
               preview_side(viewport, viewport.height)},
      spare_(work.budget(), band_samples_of(viewport), "the picture"),
      fragments_(work.scratch(), bands_of(viewport), work.working_set(kBucketShare)) {
  std::ranges::fill(preview_samples_, Sample{});
}

size_t Canvas::least_budget(Viewport viewport) {
  // One band is the spare and one is being painted; sources are distributed to bands as well.
  return sizeof(Sample) * (preview_samples_of(viewport) + 2 * band_samples_of(viewport)) +
         2 * bands_of(viewport) * io::Buckets<Fragment>::kLeastChunkBytes;
}

uint64_t Canvas::disk_bytes(Viewport viewport) {
  // For a closed mesh that fills half of the picture.
  return sizeof(Fragment) * bands_of(viewport) * band_samples_of(viewport);
}

void Canvas::add(std::span<const Fragment> fragments) {
  const uint32_t rows = kSamples * band_rows_;
  const auto stride = static_cast<uint32_t>(stride_);
  const std::lock_guard lock(mutex_);
  for (const Fragment& fragment : fragments) {
    const uint32_t band = fragment.y / rows;
    const uint32_t row = fragment.y % rows;
    push(band, fragment);
    if (row == 0 && band > 0) push(band - 1, fragment);
    if (row + 1 == rows && band + 1 < bands()) push(band + 1, fragment);
    if (fragment.y % stride == 0 && fragment.x % stride == 0) {
      preview_(fragment.x / stride_, fragment.y / stride_).cover_with(fragment.sample);
    }
  }
}

void Canvas::push(size_t band, const Fragment& fragment) {
  fragments_.push(band, fragment);
  if (fragments_.size(band) < kMostLayers * samples_per_band()) return;
  const SampleGrid grid = resolve(band, spare_.span());
  for (int y = grid.first_row; y < grid.end_row; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      if (grid(x, y).empty()) continue;
      fragments_.push(band, {static_cast<uint16_t>(x), static_cast<uint16_t>(y), grid(x, y)});
    }
  }
}

SampleGrid Canvas::take(size_t band, std::span<Sample> room) {
  const std::lock_guard lock(mutex_);
  fragments_.prefetch(band + 1);
  return resolve(band, room);
}

SampleGrid Canvas::resolve(size_t band, std::span<Sample> room) {
  const int rows = kSamples * band_rows_;
  const int first = static_cast<int>(band) * rows;
  const SampleGrid grid{room, width(), std::max(0, first - 1),
                        std::min(height(), first + rows + 1)};
  std::ranges::fill(room, Sample{});
  fragments_.drain(band, [&](std::span<const Fragment> run) {
    for (const Fragment& fragment : run) grid(fragment.x, fragment.y).cover_with(fragment.sample);
  });
  return grid;
}

}  // namespace isofront
