// Text in DejaVu Sans, which is built in.
#pragma once

#include <string>

#include "core/render/strokes.h"

namespace isofront {

struct Label {
  std::string text;   ///< UTF-8. A character that the font lacks is drawn as an empty box.
  Flat origin;        ///< Where the baseline begins, in pixels.
  double height = 0;  ///< Of a digit.
};

/// Adds the part of the label that lies in `rows`. Thread-safe.
void draw_label(const Label& label, const PixelRows& rows, Coverage& ink);

}  // namespace isofront
