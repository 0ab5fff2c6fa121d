// The values of flags, read strictly and in no locale. Each throws a `UsageError` that names
// `flag`.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace isofront {

/// Bytes, from "512M", "1.5G", "64MiB" or "1000000". The units are powers of 1024.
uint64_t parse_bytes(std::string_view flag, std::string_view text);

unsigned parse_count(std::string_view flag, std::string_view text, unsigned least);

/// Both are finite.
double parse_number(std::string_view flag, std::string_view text);
double parse_positive(std::string_view flag, std::string_view text);

/// "X,Y,Z", or "X,Y", whose z is `Sources::kOnMap`.
std::array<double, 3> parse_point(std::string_view flag, std::string_view text);

/// "1600x1200".
std::array<unsigned, 2> parse_size(std::string_view flag, std::string_view text);

/// The place of `text` among `names` such as "edge|face".
size_t parse_choice(std::string_view flag, std::string_view text, std::string_view names);

/// The items between the separators, without the spaces round them. Empty items are kept.
std::vector<std::string_view> split_list(std::string_view text, char separator = ',');

}  // namespace isofront
