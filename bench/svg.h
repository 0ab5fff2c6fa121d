// Just enough SVG for the plots. Lengths are pixels, and y runs down.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace isofront::bench {

struct Position {
  double x;
  double y;
};

/// `style` is always the program's own text; whatever a user wrote goes through `text`.
class Svg {
 public:
  void rectangle(Position corner, double width, double height, std::string_view style);
  void line(Position from, Position to, std::string_view style);
  void polygon(const std::vector<Position>& corners, std::string_view style);
  /// `content` may be any bytes.
  void text(Position at, const std::string& content, std::string_view style = "");

  [[nodiscard]] std::string document(double width, double height) const;

 private:
  std::string body_;
};

}  // namespace isofront::bench
