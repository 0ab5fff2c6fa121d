#include "core/render/font.h"

#include <gtest/gtest.h>

namespace isofront {
namespace {

constexpr int kPageSide = 120;

/// How much of each pixel the text covers, drawn in bands of so many rows.
std::vector<float> printed(const std::string& text, int band_rows = kPageSide) {
  std::vector<Rgb> pixels(kPageSide * kPageSide);
  for (int first = 0; first < kPageSide; first += band_rows) {
    const PixelRows rows{std::span(pixels).subspan(first * kPageSide, band_rows * kPageSide),
                         kPageSide, first, first + band_rows};
    Coverage ink(rows);
    draw_label({text, {-2, 59.5}, 20}, rows, ink);
    ink.paint(kWhite);
  }
  std::vector<float> cover(pixels.size());
  std::ranges::transform(pixels, cover.begin(), &Rgb::red);
  return cover;
}

TEST(Font, ADigitStandsOnTheBaselineAndHasItsHeight) {
  const std::vector<float> cover = printed("1");
  for (int y = 0; y < kPageSide; ++y) {
    const float darkest = std::ranges::max(std::span(cover).subspan(y * kPageSide, kPageSide));
    EXPECT_EQ(darkest > 0.5F, y >= 40 && y < 60) << y;
  }
}

TEST(Font, PrintsAnyLabelAlikeInAnyBands) {
  const std::string label = "Höhe, µm: Ж → too long for the page";
  EXPECT_EQ(printed(label, 3), printed(label));
  EXPECT_NE(printed("ö"), printed("Ж"));
  EXPECT_EQ(printed("\xC3 \xFF"), printed("\uFFFD \uFFFD"));
}

TEST(Viridis, HasItsPublishedColours) {
  const ColourRamp ramp(RenderOptions::ColourMap::kViridis);
  const std::array<std::array<int, 3>, 3> published{
      {{0x44, 0x01, 0x54}, {0x21, 0x91, 0x8C}, {0xFD, 0xE7, 0x25}}};
  for (size_t i = 0; i < published.size(); ++i) {
    const auto bytes = to_bytes(encode(ramp.at(i / 2.0)));
    for (size_t c = 0; c < 3; ++c) EXPECT_NEAR(bytes[c], published[i][c], 2);
  }
}

}  // namespace
}  // namespace isofront
