#include "core/api/parse_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>

#include "isofront/isofront.h"

namespace isofront {
namespace {

[[noreturn]] void refuse(std::string_view flag, std::string_view text, std::string_view wanted) {
  throw UsageError(fmt::format("{} takes {}, not '{}'", flag, wanted, text));
}

template <class T>
std::optional<T> number(std::string_view text) {
  T value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<double> bytes_in(std::string unit) {
  for (char& c : unit) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (unit.empty() || unit == "B") return 1;
  double bytes = 1;
  for (const std::string prefix : {"K", "M", "G", "T"}) {
    bytes *= 1024;
    if (unit == prefix || unit == prefix + "B" || unit == prefix + "IB") return bytes;
  }
  return std::nullopt;
}

}  // namespace

uint64_t parse_bytes(std::string_view flag, std::string_view text) {
  const size_t digits = std::min(text.size(), text.find_first_not_of("0123456789."));
  const auto amount = number<double>(text.substr(0, digits));
  const auto unit = bytes_in(std::string(text.substr(digits)));
  if (!amount || !unit || *amount * *unit >= 0x1p62)
    refuse(flag, text, "a size such as 512M or 4G");
  return static_cast<uint64_t>(*amount * *unit);
}

unsigned parse_count(std::string_view flag, std::string_view text, unsigned least) {
  const auto count = number<unsigned>(text);
  if (!count || *count < least) refuse(flag, text, fmt::format("a whole number from {} up", least));
  return *count;
}

double parse_number(std::string_view flag, std::string_view text) {
  const auto value = number<double>(text);
  if (!value) refuse(flag, text, "a number");
  return *value;
}

double parse_positive(std::string_view flag, std::string_view text) {
  const auto value = number<double>(text);
  if (!value || *value <= 0) refuse(flag, text, "a number above 0");
  return *value;
}

std::array<double, 3> parse_point(std::string_view flag, std::string_view text) {
  const std::vector<std::string_view> items = split_list(text);
  std::array<double, 3> point{0, 0, Sources::kOnMap};
  const bool counted = items.size() == 2 || items.size() == 3;
  for (size_t i = 0; i < items.size(); ++i) {
    const auto value = counted ? number<double>(items[i]) : std::nullopt;
    if (!value) refuse(flag, text, "three numbers such as 1.5,0,-2, or two on a raster's map");
    point[i] = *value;
  }
  return point;
}

std::array<unsigned, 2> parse_size(std::string_view flag, std::string_view text) {
  const size_t cross = std::min(text.size(), text.find_first_of("xX"));
  const auto width = number<unsigned>(text.substr(0, cross));
  const auto height = number<unsigned>(text.substr(std::min(text.size(), cross + 1)));
  if (!width || !height) refuse(flag, text, "a width and a height such as 1600x1200");
  return {*width, *height};
}

size_t parse_choice(std::string_view flag, std::string_view text, std::string_view names) {
  std::string wanted;
  for (size_t place = 0; !names.empty(); ++place) {
    const std::string_view name = names.substr(0, names.find('|'));
    if (name == text) return place;
    names.remove_prefix(std::min(names.size(), name.size() + 1));
    wanted += fmt::format("{}{}", place == 0 ? "" : names.empty() ? " or " : ", ", name);
  }
  refuse(flag, text, wanted);
}

std::vector<std::string_view> split_list(std::string_view text, char separator) {
  std::vector<std::string_view> items;
  for (size_t start = 0; start <= text.size();) {
    std::string_view item = text.substr(start, text.find(separator, start) - start);
    start += item.size() + 1;
    while (item.starts_with(' ')) item.remove_prefix(1);
    while (item.ends_with(' ')) item.remove_suffix(1);
    items.push_back(item);
  }
  return items;
}

}  // namespace isofront
