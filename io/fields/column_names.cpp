#include "io/fields/column_names.h"

#include <algorithm>

#include "io/text/words.h"

namespace isofront::io {
namespace {

/// Each is a list of names between spaces. ParaView's own ids come first, since it numbers the
/// points of an extracted selection anew.
constexpr std::array<std::string_view, 3> kIndexNamesByRank{
    "vtkoriginalpointids",
    "vertex vertices vertexid vertexids vertexindex vertexindices vertexidx vid sourcevertex "
    "node nodes nodeid nodeids nodeindex",
    "index indices idx pointid pointids pointindex source sources"};
constexpr std::array<std::string_view, 3> kAxisNames{"x points0 pointsx easting lon longitude",
                                                     "y points1 pointsy northing lat latitude",
                                                     "z points2 pointsz elevation height"};
constexpr std::string_view kDataNames = "weight value val label distance dist name id";
/// Such as "source vertices" or "vertex list".
constexpr std::string_view kTitleWords =
    "list lists of the my for ids indices numbers vertices nodes points source sources seed seeds";

bool is_among(std::string_view name, std::string_view names) {
  for (std::string_view word; !(word = take_word(names)).empty();) {
    if (word == name) return true;
  }
  return false;
}

bool names_index(std::string_view name) {
  return std::ranges::any_of(kIndexNamesByRank, [&](auto names) { return is_among(name, names); });
}

bool names_data(std::string_view name) {
  return is_among(name, kDataNames) ||
         std::ranges::any_of(kAxisNames, [&](auto names) { return is_among(name, names); });
}

bool names_column(std::string_view name) { return names_index(name) || names_data(name); }

bool is_phrase(const Header& header) {
  const std::vector<std::string>& names = header.names;
  if (header.certain) return false;
  if (names.size() == 2 && is_among(names[0], "vertex node point") &&
      is_among(names[1], "id index number")) {
    return true;
  }
  return std::ranges::any_of(names, [](auto& name) { return is_among(name, kTitleWords); });
}

std::vector<size_t> columns_among(const Header& header, std::string_view names) {
  std::vector<size_t> places;
  for (size_t i = 0; i < header.names.size(); ++i) {
    if (is_among(header.names[i], names)) places.push_back(i);
  }
  return places;
}

}  // namespace

std::optional<IndexColumn> index_column(const Table& table) {
  const Header& header = table.header;
  const bool is_header =
      header.certain || table.has_second_row || std::ranges::all_of(header.names, names_column);
  if (!is_header || is_phrase(header)) return {};
  const auto mentions_vertices = [](const std::string& name) {
    return name.find("vert") != std::string::npos || name.find("node") != std::string::npos;
  };
  for (const std::string_view names : kIndexNamesByRank) {
    const std::vector<size_t> places = columns_among(header, names);
    if (places.empty()) continue;
    const bool vague = names == kIndexNamesByRank.back();
    if (places.size() > 1 || (vague && std::ranges::any_of(header.names, mentions_vertices))) break;
    return IndexColumn{places[0], vague};
  }
  return {};
}

std::optional<PointColumns> point_columns(const Header& header) {
  const std::vector<size_t> x = columns_among(header, kAxisNames[0]);
  const std::vector<size_t> y = columns_among(header, kAxisNames[1]);
  const std::vector<size_t> z = columns_among(header, kAxisNames[2]);
  if (x.size() != 1 || y.size() != 1 || z.size() > 1) return {};
  return PointColumns{x[0], y[0], z.empty() ? std::nullopt : std::optional(z[0])};
}

bool heads_columns(const Header& header, size_t numbers) {
  const std::vector<std::string>& names = header.names;
  if (numbers < 2 || is_phrase(header)) return false;
  if (header.certain) return numbers <= names.size();
  if (numbers == names.size()) return std::ranges::any_of(names, names_column);
  return names.size() > 1 && std::ranges::all_of(names, names_column);
}

}  // namespace isofront::io
