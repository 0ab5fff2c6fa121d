// The strip at the picture's right: a colour bar with ticks, and a key to the marks.
#pragma once

#include <optional>

#include "core/render/font.h"
#include "core/render/scale.h"
#include "core/render/strokes.h"

namespace isofront {

class Legend {
 public:
  /// What the key explains.
  struct Key {
    bool source = false;
    bool hidden_source = false;
    bool unreached = false;
  };

  /// In pixels. It is the same for every field, so that pictures of one mesh line up.
  static int width(float pen);
  static int least_height(float pen);

  /// The strip begins at the column `left`. `scale` must outlive the legend.
  Legend(const Scale& scale, Key key, int left, int height);

  void paint(const PixelRows& rows) const;

 private:
  void paint_bar(const PixelRows& rows) const;
  /// The row, not rounded, at which the bar shows a distance.
  [[nodiscard]] double row_of(double distance) const;

  const Scale& scale_;
  int bar_left_;
  int bar_right_;
  int bar_top_ = 0;
  int bar_bottom_ = 0;
  std::vector<Stroke> ink_;
  std::vector<Label> labels_;
  std::optional<Flat> source_;
  std::optional<Flat> hidden_source_;
  std::optional<Flat> unreached_;
};

}  // namespace isofront
