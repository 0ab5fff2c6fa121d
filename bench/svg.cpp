#include "bench/svg.h"

#include <fmt/format.h>

#include "bench/json.h"

namespace isofront::bench {
namespace {

/// XML has no way at all to write control characters, U+FFFE or U+FFFF.
std::string escaped(const std::string& bytes) {
  constexpr std::string_view kReplacement = "\uFFFD";
  std::string text;
  for (const char c : valid_utf8(bytes)) {
    if (c == '&' || c == '<' || c == '>') {
      text += c == '&' ? "&amp;" : c == '<' ? "&lt;" : "&gt;";
    } else if (static_cast<unsigned char>(c) < ' ') {
      text += kReplacement;
    } else {
      text += c;
    }
    if (text.ends_with("\uFFFE") || text.ends_with("\uFFFF")) text.back() = kReplacement.back();
  }
  return text;
}

}  // namespace

void Svg::rectangle(Position corner, double width, double height, std::string_view style) {
  body_ += fmt::format("<rect x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}' {}/>\n",
                       corner.x, corner.y, width, height, style);
}

void Svg::line(Position from, Position to, std::string_view style) {
  body_ += fmt::format("<line x1='{:.1f}' y1='{:.1f}' x2='{:.1f}' y2='{:.1f}' {}/>\n", from.x,
                       from.y, to.x, to.y, style);
}

void Svg::polygon(const std::vector<Position>& corners, std::string_view style) {
  body_ += "<polygon points='";
  for (const Position& corner : corners) body_ += fmt::format("{:.1f},{:.1f} ", corner.x, corner.y);
  body_ += fmt::format("' {}/>\n", style);
}

void Svg::text(Position at, const std::string& content, std::string_view style) {
  body_ += fmt::format("<text x='{:.1f}' y='{:.1f}' {}>{}</text>\n", at.x, at.y, style,
                       escaped(content));
}

std::string Svg::document(double width, double height) const {
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='Helvetica, Arial, sans-serif' font-size='12' fill='#39424e'>\n"
      "<rect width='{0}' height='{1}' fill='white'/>\n{2}</svg>\n",
      width, height, body_);
}

}  // namespace isofront::bench
