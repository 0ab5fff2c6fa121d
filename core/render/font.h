// A small stroke font: the digits, and the letters that the legend needs.
#pragma once

#include <string_view>
#include <vector>

#include "core/render/strokes.h"

namespace isofront {

/// Adds the strokes of `text`, whose baseline begins at `origin`. `height` is a digit's.
void write_text(std::string_view text, Spot origin, double height, std::vector<Stroke>& strokes);

}  // namespace isofront
