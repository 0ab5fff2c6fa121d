// The sources, drawn over the shaded surface.
#pragma once

#include "core/render/canvas.h"
#include "core/render/find_sources.h"
#include "core/render/strokes.h"

namespace isofront {

/// Encoded.
inline constexpr Rgb kSourceRed{0.86F, 0.1F, 0.16F};

/// Red dots and lines with a white rim. If the dots are few, a hidden one shows as a ring.
class Markers {
 public:
  Markers(const SourceMarks& sources, const Camera& camera, const Canvas& canvas, float pen,
          Workspace& work);

  /// Whether any ring is drawn.
  [[nodiscard]] bool any_hidden() const { return any_hidden_; }
  /// Once for each band. Thread-safe.
  void paint(size_t band, const SampleGrid& grid, const PixelRows& rows);

 private:
  struct Marker {
    Stroke stroke;
    std::array<double, 2> depths;
    bool hidden;
  };

  float pen_;
  bool any_hidden_ = false;
  std::mutex mutex_;
  io::Buckets<Marker> by_band_;
};

/// Adds the ring that stands for a hidden source.
void add_ring(Flat centre, double radius, double line_radius, const PixelRows& rows,
              Coverage& coverage);

}  // namespace isofront
