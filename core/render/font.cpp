#include "core/render/font.h"

#include <bit>
#include <cmath>
#include <stdexcept>
#include <string_view>
#include <vector>

#define STBTT_STATIC
#define STB_TRUETYPE_IMPLEMENTATION
#include <stb_truetype.h>

/// The TrueType file, from font_data.cpp.
extern "C" const unsigned char isofront_font[];

namespace isofront {
namespace {

const stbtt_fontinfo& built_in_font() {
  static const stbtt_fontinfo font = [] {
    stbtt_fontinfo info{};
    if (stbtt_InitFont(&info, isofront_font, 0) == 0) {
      throw std::logic_error("the built-in font is not TrueType");
    }
    return info;
  }();
  return font;
}

/// Takes the first character of UTF-8 `text`. A malformed one gives U+FFFD.
int take_code_point(std::string_view& text) {
  constexpr int kReplacement = 0xFFFD;
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  const int bytes = std::countl_one(lead);
  if (bytes == 0) return lead;
  if (bytes == 1 || bytes > 4) return kReplacement;
  int code = lead & (0x7F >> bytes);
  for (int i = 1; i < bytes; ++i) {
    if (text.empty() || (text.front() & 0xC0) != 0x80) return kReplacement;
    code = code << 6 | (text.front() & 0x3F);
    text.remove_prefix(1);
  }
  return code;
}

/// `scale` is in pixels per unit of the font. A glyph is rasterised anew for each band of rows that
/// it touches, so that a large picture holds only one at a time.
void draw_glyph(int glyph, Flat origin, float scale, const PixelRows& rows, Coverage& ink) {
  // The library's pixels have their corners at whole numbers, and ours their centres. The baseline
  // goes to a pixel's edge, which keeps it sharp.
  const int column = static_cast<int>(std::floor(origin.x + 0.5));
  const auto shift = static_cast<float>(origin.x + 0.5 - column);
  const int baseline = static_cast<int>(std::lrint(origin.y + 0.5));
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;
  stbtt_GetGlyphBitmapBoxSubpixel(&built_in_font(), glyph, scale, scale, shift, 0, &left, &top,
                                  &right, &bottom);
  const int width = right - left;
  const int height = bottom - top;
  left += column;
  top += baseline;
  const int first_row = std::max(top, rows.first_row);
  const int end_row = std::min(top + height, rows.end_row);
  if (width == 0 || first_row >= end_row) return;

  std::vector<unsigned char> bitmap(static_cast<size_t>(width) * height);
  stbtt_MakeGlyphBitmapSubpixel(&built_in_font(), bitmap.data(), width, height, width, scale, scale,
                                shift, 0, glyph);
  for (int y = first_row; y < end_row; ++y) {
    for (int x = std::max(left, 0); x < std::min(left + width, rows.width); ++x) {
      ink.add(x, y, bitmap[(y - top) * width + x - left] / 255.0F);
    }
  }
}

}  // namespace

void draw_label(const Label& label, const PixelRows& rows, Coverage& ink) {
  const stbtt_fontinfo& font = built_in_font();
  int digit_height = 1;
  stbtt_GetCodepointBox(&font, '1', nullptr, nullptr, nullptr, &digit_height);
  const auto scale = static_cast<float>(label.height / digit_height);

  Flat origin = label.origin;
  int previous = 0;
  for (std::string_view text = label.text; !text.empty();) {
    const int glyph = stbtt_FindGlyphIndex(&font, take_code_point(text));
    if (previous != 0) origin.x += scale * stbtt_GetGlyphKernAdvance(&font, previous, glyph);
    draw_glyph(glyph, origin, scale, rows, ink);
    int advance = 0;
    stbtt_GetGlyphHMetrics(&font, glyph, &advance, nullptr);
    origin.x += scale * advance;
    previous = glyph;
  }
}

}  // namespace isofront
