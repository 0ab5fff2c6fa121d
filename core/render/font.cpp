#include "core/render/font.h"

#include <array>
#include <stdexcept>
#include <string>

#include "io/text/words.h"

namespace isofront {
namespace {

/// The glyphs' units, with y up from the baseline. Small letters are 72 high.
constexpr double kDigitHeight = 100;
constexpr double kStrokeRadius = 6;

/// The path is "M x y" to move, "L x y" for a line and "C x y x y x y" for a cubic curve.
struct Glyph {
  char letter;
  double advance;
  std::string_view path;
};

constexpr std::array kGlyphs{
    Glyph{'0', 82,
          "M 41 101 C 20 101 12 79 12 50 C 12 21 20 -1 41 -1 C 62 -1 70 21 70 50 "
          "C 70 79 62 101 41 101"},
    Glyph{'1', 82, "M 22 81 L 47 100 L 47 0"},
    Glyph{'2', 82,
          "M 14 78 C 16 93 26 101 41 101 C 57 101 67 91 67 76 C 67 62 59 53 46 39 "
          "L 13 0 L 70 0"},
    Glyph{'3', 82,
          "M 15 83 C 19 95 28 101 41 101 C 56 101 65 91 65 78 C 65 63 53 54 36 54 "
          "C 56 54 69 44 69 27 C 69 10 57 -1 40 -1 C 26 -1 16 6 12 19"},
    Glyph{'4', 82, "M 57 0 L 57 100 L 9 27 L 74 27"},
    Glyph{'5', 82,
          "M 65 100 L 22 100 L 17 54 C 23 61 31 65 41 65 C 58 65 69 52 69 33 "
          "C 69 13 57 -1 40 -1 C 26 -1 16 6 13 18"},
    Glyph{'6', 82,
          "M 65 90 C 61 97 53 101 45 101 C 22 101 12 78 12 44 C 12 15 22 -1 42 -1 "
          "C 59 -1 70 12 70 31 C 70 50 59 62 42 62 C 27 62 15 52 12 38"},
    Glyph{'7', 82, "M 12 100 L 70 100 L 30 0"},
    Glyph{'8', 82,
          "M 41 54 C 26 54 16 64 16 78 C 16 92 26 101 41 101 C 56 101 66 92 66 78 "
          "C 66 64 56 54 41 54 C 24 54 12 43 12 27 C 12 10 24 -1 41 -1 "
          "C 58 -1 70 10 70 27 C 70 43 58 54 41 54"},
    Glyph{'9', 82,
          "M 17 10 C 21 3 29 -1 37 -1 C 60 -1 70 22 70 56 C 70 85 60 101 40 101 "
          "C 23 101 12 88 12 69 C 12 50 23 38 40 38 C 55 38 67 48 70 62"},
    Glyph{'.', 38, "M 17 0 L 21 0 L 21 4 L 17 4 L 17 0"},
    Glyph{'-', 58, "M 11 42 L 47 42"},
    Glyph{'a', 79,
          "M 16 60 C 20 69 28 73 39 73 C 55 73 64 64 64 49 L 64 0 M 64 41 L 42 40 "
          "C 22 39 12 32 12 19 C 12 7 20 -1 33 -1 C 48 -1 60 7 64 21"},
    Glyph{'c', 75,
          "M 65 59 C 60 68 52 73 42 73 C 22 73 11 57 11 36 C 11 15 22 -1 42 -1 "
          "C 52 -1 60 4 65 13"},
    Glyph{'d', 85,
          "M 70 105 L 70 0 M 70 48 C 66 64 55 73 41 73 C 22 73 11 57 11 36 "
          "C 11 15 22 -1 41 -1 C 55 -1 66 8 70 24"},
    Glyph{'e', 80,
          "M 11 38 L 69 38 C 69 59 59 73 41 73 C 22 73 11 57 11 36 "
          "C 11 14 23 -1 43 -1 C 53 -1 61 3 66 10"},
    Glyph{'h', 83, "M 15 105 L 15 0 M 15 48 C 19 64 30 73 44 73 C 60 73 68 63 68 46 L 68 0"},
    Glyph{'i', 34, "M 17 72 L 17 0 M 16 99 L 18 99 L 18 102 L 16 102 L 16 99"},
    Glyph{'n', 83, "M 15 72 L 15 0 M 15 48 C 19 64 30 73 44 73 C 60 73 68 63 68 46 L 68 0"},
    Glyph{'o', 84,
          "M 42 73 C 23 73 11 57 11 36 C 11 15 23 -1 42 -1 C 61 -1 73 15 73 36 "
          "C 73 57 61 73 42 73"},
    Glyph{'r', 54, "M 15 72 L 15 0 M 15 44 C 19 63 30 74 48 72"},
    Glyph{'s', 71,
          "M 58 62 C 54 69 46 73 36 73 C 22 73 13 65 13 55 C 13 43 23 40 36 37 "
          "C 50 34 60 30 60 18 C 60 6 50 -1 35 -1 C 24 -1 15 3 11 11"},
    Glyph{'t', 56, "M 22 93 L 22 17 C 22 2 32 -3 46 1 M 7 72 L 46 72"},
    Glyph{'u', 83, "M 68 72 L 68 0 M 68 24 C 64 8 53 -1 39 -1 C 23 -1 15 9 15 26 L 15 72"},
};

const Glyph& glyph_of(char letter) {
  const auto* const glyph = std::ranges::find(kGlyphs, letter, &Glyph::letter);
  if (glyph == kGlyphs.end()) throw std::logic_error(std::string("the font lacks ") + letter);
  return *glyph;
}

Spot on_cubic(std::array<Spot, 4> controls, double t) {
  for (size_t count = 3; count > 0; --count) {
    for (size_t i = 0; i < count; ++i) {
      controls[i] = {std::lerp(controls[i].x, controls[i + 1].x, t),
                     std::lerp(controls[i].y, controls[i + 1].y, t)};
    }
  }
  return controls[0];
}

void trace(std::string_view path, Spot origin, double scale, std::vector<Stroke>& strokes) {
  const auto take_number = [&] { return scale * io::parse_number(io::take_word(path)).value(); };
  const auto take_spot = [&] { return Spot{origin.x + take_number(), origin.y - take_number()}; };
  Spot pen;
  const auto line_to = [&](Spot next) {
    strokes.push_back({pen, next, kStrokeRadius * scale});
    pen = next;
  };
  for (std::string_view command; !(command = io::take_word(path)).empty();) {
    if (command == "M") pen = take_spot();
    if (command == "L") line_to(take_spot());
    if (command == "C") {
      constexpr int kPieces = 8;
      const std::array controls{pen, take_spot(), take_spot(), take_spot()};
      for (int i = 1; i <= kPieces; ++i) line_to(on_cubic(controls, 1.0 * i / kPieces));
    }
  }
}

}  // namespace

void write_text(std::string_view text, Spot origin, double height, std::vector<Stroke>& strokes) {
  const double scale = height / kDigitHeight;
  for (const char letter : text) {
    trace(glyph_of(letter).path, origin, scale, strokes);
    origin.x += scale * glyph_of(letter).advance;
  }
}

}  // namespace isofront
