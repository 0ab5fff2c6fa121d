// Lagoon and ember are curves in Björn Ottosson's Oklab (2020), whose distances match perceived
// ones.
#include "io/image/colour.h"

#include <cmath>
#include <numbers>

namespace isofront {
namespace {

/// A ramp is a Bézier curve over these, which has no kinks that would show as false contours.
struct Controls {
  std::array<double, 5> chroma;
  std::array<double, 5> hue;  ///< In degrees.
};

/// Pale yellow, green, teal and blue; and pale yellow, orange, rose and violet. Both stay in sRGB.
constexpr Controls kLagoon{{0.11, 0.19, 0.06, 0.09, 0.15}, {103, 140, 205, 245, 278}};
constexpr Controls kEmber{{0.08, 0.105, 0.18, 0.2, 0.14}, {100, 68, 20, -25, -62}};
/// The dark end is light enough to show shading and isolines.
constexpr double kLightest = 0.96;
constexpr double kDarkest = 0.48;

/// Viridis (van der Walt and Smith, 2015) as a Bézier curve for each of red, green and blue, in
/// sRGB from 0 to 255. It is a least-squares fit, within 1.8 of Matplotlib's table.
constexpr std::array<std::array<double, 10>, 3> kViridis{
    {{69.6, 60.5, 168.3, -220.5, 462.0, -393.1, 184.6, 54.6, 192.1, 253.0},
     {0.6, 47.1, 65.3, 132.7, 103.9, 170.8, 179.4, 221.0, 220.9, 231.1},
     {84.0, 127.8, 156.2, 172.5, 38.7, 314.6, -27.7, 245.0, -49.8, 38.5}}};

template <size_t N>
double bezier(std::array<double, N> points, double t) {
  for (size_t count = points.size() - 1; count > 0; --count) {
    for (size_t i = 0; i < count; ++i) points[i] = std::lerp(points[i], points[i + 1], t);
  }
  return points[0];
}

Rgb from_oklab(double lightness, double a, double b) {
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  const auto channel = [](double value) { return static_cast<float>(std::clamp(value, 0.0, 1.0)); };
  return {channel(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          channel(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          channel(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

float encode_channel(float linear) {
  if (linear >= 1) return 1;
  return linear <= 0.0031308F ? 12.92F * linear : 1.055F * std::pow(linear, 1 / 2.4F) - 0.055F;
}

float decode_channel(double encoded) {
  return static_cast<float>(encoded <= 0.04045 ? encoded / 12.92
                                               : std::pow((encoded + 0.055) / 1.055, 2.4));
}

Rgb viridis_at(double t) {
  const auto channel = [t](size_t i) { return decode_channel(bezier(kViridis[i], t) / 255); };
  return {channel(0), channel(1), channel(2)};
}

Rgb oklab_ramp_at(const Controls& controls, double t) {
  const double chroma = bezier(controls.chroma, t);
  const double hue = bezier(controls.hue, t) * std::numbers::pi / 180;
  return from_oklab(std::lerp(kLightest, kDarkest, t), chroma * std::cos(hue),
                    chroma * std::sin(hue));
}

}  // namespace

Rgb encode(Rgb linear) {
  return {encode_channel(linear.red), encode_channel(linear.green), encode_channel(linear.blue)};
}

std::array<uint8_t, 3> to_bytes(Rgb encoded) {
  const auto byte = [](float value) { return static_cast<uint8_t>(std::lrint(255 * value)); };
  return {byte(encoded.red), byte(encoded.green), byte(encoded.blue)};
}

ColourRamp::ColourRamp(RenderOptions::ColourMap map) {
  using Map = RenderOptions::ColourMap;
  for (size_t i = 0; i < kSteps; ++i) {
    const double t = static_cast<double>(i) / (kSteps - 1);
    colours_[i] = map == Map::kViridis ? viridis_at(t)
                                       : oklab_ramp_at(map == Map::kLagoon ? kLagoon : kEmber, t);
  }
}

}  // namespace isofront
