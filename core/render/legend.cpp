#include "core/render/legend.h"

#include "core/render/markers.h"

namespace isofront {
namespace {

/// In pens.
constexpr double kWidth = 236;
constexpr double kMargin = 26;
constexpr double kBarWidth = 34;
constexpr double kBarHeight = 620;
constexpr double kLeastBarHeight = 260;
constexpr double kTick = 8;
constexpr double kGap = 9;
constexpr double kLetters = 20;
constexpr double kTitleHeight = 56;
constexpr double kKeyRow = 42;
constexpr double kKeyRadius = 9;
/// The title, the rows of the key and the space round them.
constexpr double kBesideBar = kTitleHeight + 4 * kKeyRow;

/// Encoded.
constexpr Rgb kInk{0.16F, 0.17F, 0.2F};

int whole(double pixels) { return static_cast<int>(std::lrint(pixels)); }

}  // namespace

int Legend::width(float pen) { return whole(kWidth * pen); }
int Legend::least_height(float pen) { return whole((kLeastBarHeight + kBesideBar) * pen); }

Legend::Legend(const Scale& scale, Key key, int left, int height)
    : scale_(scale),
      bar_left_(left + whole(kMargin * scale.pen)),
      bar_right_(bar_left_ + whole(kBarWidth * scale.pen)) {
  const double pen = scale.pen;
  const double letters = kLetters * pen;
  const int bar_height = whole(std::min(kBarHeight * pen, height - kBesideBar * pen));
  bar_top_ = whole((height - bar_height - kBesideBar * pen) / 2 + (kTitleHeight + kGap) * pen);
  bar_bottom_ = bar_top_ + bar_height;
  labels_.push_back({"distance",
                     {bar_left_ - 2 * pen, bar_top_ - (kTitleHeight - kLetters - kGap) * pen},
                     1.1 * letters});

  // The frame and the ticks lie on whole pixels, which keeps them sharp.
  const double line = std::max(1.0, std::floor(pen)) / 2;
  const std::array<Flat, 4> frame{{{1.0 * bar_left_, 1.0 * bar_top_},
                                   {1.0 * bar_right_, 1.0 * bar_top_},
                                   {1.0 * bar_right_, 1.0 * bar_bottom_},
                                   {1.0 * bar_left_, 1.0 * bar_bottom_}}};
  for (size_t i = 0; i < frame.size(); ++i) ink_.push_back({frame[i], frame[(i + 1) % 4], line});
  const double text_left = bar_right_ + (kTick + kGap) * pen;
  const double step = scale.tick_step.value();
  // The largest distance is a float, and may have been rounded down from a tick.
  for (int tick = 0; tick * step <= scale.largest * (1 + 1e-6); ++tick) {
    const double row = whole(row_of(tick * step));
    ink_.push_back({{1.0 * bar_right_, row}, {bar_right_ + kTick * pen, row}, line});
    labels_.push_back({scale.tick_step.label(tick), {text_left, row + letters / 2}, letters});
  }

  Flat place{(bar_left_ + bar_right_) / 2.0, bar_bottom_ + kKeyRow * pen / 3};
  const auto explain = [&](const char* name) {
    place.y += kKeyRow * pen;
    labels_.push_back({name, {bar_right_ + kGap * pen / 2, place.y + 0.36 * letters}, letters});
    return place;
  };
  if (key.source) source_ = explain("source");
  if (key.hidden_source) hidden_source_ = explain("hidden");
  if (key.unreached) unreached_ = explain("unreached");
}

double Legend::row_of(double distance) const {
  return std::lerp(1.0 * bar_bottom_, 1.0 * bar_top_, distance > 0 ? distance / scale_.largest : 0);
}

void Legend::paint_bar(const PixelRows& rows) const {
  const double height = bar_bottom_ - bar_top_;
  const double step = scale_.isoline_step;
  const bool lines = step > 0 && step / scale_.largest * height > 5 * scale_.pen;
  for (int y = std::max(bar_top_, rows.first_row); y < std::min(bar_bottom_, rows.end_row); ++y) {
    const double distance = (bar_bottom_ - y) / height * scale_.largest;
    Rgb colour = encode(scale_.ramp.of(distance, scale_.largest));
    if (lines) {
      const int away = std::abs(y - whole(row_of(step * std::rint(distance / step))));
      colour =
          (1 - 0.45F * cover_within(std::max(1.0F, std::floor(scale_.pen)) / 2, away)) * colour;
    }
    std::fill_n(&rows.pixels[rows.index(bar_left_, y)], bar_right_ - bar_left_, colour);
  }
}

void Legend::paint(const PixelRows& rows) const {
  paint_bar(rows);
  const double radius = kKeyRadius * scale_.pen;
  Coverage ink(rows);
  for (const Stroke& stroke : ink_) ink.add(stroke);
  for (const Label& label : labels_) draw_label(label, rows, ink);
  ink.paint(kInk);

  Coverage red(rows);
  if (source_) red.add({*source_, *source_, radius});
  if (hidden_source_) add_ring(*hidden_source_, 0.85 * radius, 0.15 * radius, rows, red);
  red.paint(kSourceRed);

  Coverage grey(rows);
  if (unreached_) grey.add({*unreached_, *unreached_, 1.3 * radius});
  grey.paint(encode(kUnreachedGrey));
}

}  // namespace isofront
