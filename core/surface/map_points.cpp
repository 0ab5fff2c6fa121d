#include "core/surface/map_points.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/raster/georeference.h"

namespace isofront {
namespace {

using MapPair = io::Georeference::Pair;

/// Half the Earth's radius, in metres. No terrain is so near its centre, and all degrees are.
constexpr double kDeepInsideEarth = 3e6;
/// A point this near a cell's centre, as a share of the cell, is on it but for rounding.
constexpr double kOnCellCentre = 1e-6;

bool is_within(const io::RasterGrid& grid, MapPair cell) {
  const auto within = [](double place, uint64_t size) {
    return place >= -0.5 - kOnCellCentre &&
           place <= static_cast<double>(size) - 0.5 + kOnCellCentre;
  };
  return within(cell[0], grid.width) && within(cell[1], grid.height);
}

[[noreturn]] void refuse_outside(const io::RasterGrid& grid, const io::Georeference& map,
                                 const Point& point) {
  const MapPair first = map.cell_to_map({-0.5, -0.5});
  const MapPair last = map.cell_to_map(
      {static_cast<double>(grid.width) - 0.5, static_cast<double>(grid.height) - 0.5});
  const bool swapped = is_within(grid, map.map_to_cell({point[1], point[0]}));
  throw UsageError(fmt::format(
      "the point {},{} is outside the raster, which runs from {:.10g} to {:.10g}; {}", point[0],
      point[1], fmt::join(first, ","), fmt::join(last, ","),
      swapped ? "give x or the longitude first" : "give it in the raster's own coordinate system"));
}

/// The square of four cells round a point.
struct CellSquare {
  /// Top left, top right, bottom left, bottom right.
  std::array<FileId, 4> corners{};
  MapPair across{};  ///< The point's place in it: right and down, from 0 to 1.

  /// A point in the outer half of a cell at the raster's edge moves onto the surface's boundary.
  CellSquare(const io::RasterGrid& grid, MapPair cell) {
    std::array<uint64_t, 2> first{};
    for (size_t i = 0; i < 2; ++i) {
      const auto last = static_cast<double>((i == 0 ? grid.width : grid.height) - 1);
      double place = std::clamp(cell[i], 0.0, last);
      if (std::abs(place - std::round(place)) < kOnCellCentre) place = std::round(place);
      first[i] = static_cast<uint64_t>(std::min(place, last - 1));
      across[i] = place - static_cast<double>(first[i]);
    }
    for (size_t c = 0; c < 4; ++c) {
      corners[c] = static_cast<FileId>((first[1] + c / 2) * grid.width + first[0] + c % 2);
    }
  }

  [[nodiscard]] size_t nearest() const {
    return (across[0] < 0.5 ? 0 : 1) + (across[1] < 0.5 ? 0 : 2);
  }

  /// Barycentric, on the triangles that the reader cuts from the corners that are `used`.
  [[nodiscard]] std::array<double, 4> weights(const std::array<bool, 4>& used) const {
    const auto [u, v] = across;
    if (used[0] && used[3]) {
      return {1 - std::max(u, v), std::max(u - v, 0.0), std::max(v - u, 0.0), std::min(u, v)};
    }
    return {std::max(1 - u - v, 0.0), std::min(u, 1 - v), std::min(v, 1 - u),
            std::max(u + v - 1, 0.0)};
  }
};

/// The store id of each of the sorted `cells`, or of the vertex that it was welded to.
std::vector<StoreId> find_cells(Surface& surface, std::span<const FileId> cells, Workspace& work) {
  std::vector<std::pair<FileId, size_t>> wanted;
  for (const FileId cell : cells) wanted.emplace_back(cell, wanted.size());
  surface.store().as_read().for_each_alias_run([&](std::span<const Alias> run) {
    for (const Alias& alias : run) {
      const auto place = std::ranges::lower_bound(cells, alias.copy);
      if (place != cells.end() && *place == alias.copy) {
        wanted[place - cells.begin()].first = alias.original;
      }
    }
  });
  std::ranges::sort(wanted);

  std::vector<StoreId> found(cells.size());
  for (size_t p = 0; p < surface.patches().count(); ++p) {
    work.advance(0);
    const auto patch = surface.file_ids(p);
    for (uint32_t v = 0; v < patch.ids.size(); ++v) {
      if (patch.ids[v] < wanted.front().first || patch.ids[v] > wanted.back().first) continue;
      auto match = std::ranges::lower_bound(wanted, std::pair(patch.ids[v], size_t{0}));
      for (; match != wanted.end() && match->first == patch.ids[v]; ++match) {
        found[match->second] = static_cast<StoreId>(surface.patches().first(p) + v);
      }
    }
  }
  return found;
}

/// Corners without data get no weight, which moves the point onto the surface's boundary.
Point interpolate_square(const CellSquare& square, const std::array<StoreId, 4>& corners,
                         Stars& stars, const Point& query) {
  std::array<bool, 4> used{};
  for (size_t c = 0; c < 4; ++c) used[c] = !stars.link(stars.merged(corners[c])).empty();
  if (!used[square.nearest()]) {
    throw Error(fmt::format(
        "the point {},{} is in cell {}, which has no data, is masked, or has no triangle; move it "
        "onto the terrain",
        query[0], query[1], static_cast<uint32_t>(square.corners[square.nearest()])));
  }
  const std::array<double, 4> weights = square.weights(used);
  double total = 0;
  for (size_t c = 0; c < 4; ++c) total += used[c] ? weights[c] : 0;
  const Point origin = stars.point(corners[square.nearest()]);
  Point point = origin;
  for (size_t c = 0; c < 4; ++c) {
    if (used[c]) point = moved(point, between(origin, stars.point(corners[c])), weights[c] / total);
  }
  return point;
}

}  // namespace

void check_map_points(const io::MeshMetadata& mesh, std::span<const Point> points) {
  if (!mesh.raster) {
    for (const auto& [x, y, z] : points) {
      if (z != Sources::kOnMap) continue;
      throw UsageError(
          fmt::format("the point {},{} has no z, and only a GeoTIFF has a map; give three numbers, "
                      "as in --source-point X,Y,Z",
                      x, y));
    }
    return;
  }
  const io::Georeference map(*mesh.raster);
  for (const Point& point : points) {
    if (lacks_height(point)) {
      if (!is_within(*mesh.raster, map.map_to_cell({point[0], point[1]}))) {
        refuse_outside(*mesh.raster, map, point);
      }
    } else if (map.is_geographic() && norm(point) < kDeepInsideEarth) {
      throw UsageError(fmt::format(
          "the point {} is deep inside the Earth, as this surface is in Earth-centred metres; "
          "give the longitude and the latitude alone",
          fmt::join(point, ",")));
    }
  }
}

std::vector<Point> lift_map_points(Surface& surface, Stars& stars, std::span<const Point> points,
                                   Workspace& work) {
  const io::MeshMetadata& mesh = surface.store().metadata();
  check_map_points(mesh, points);
  std::vector<Point> lifted(points.begin(), points.end());
  if (!mesh.raster) {
    for (Point& point : lifted) point[2] = lacks_height(point) ? 0 : point[2];
    return lifted;
  }

  constexpr size_t kBytesPerCorner = 32;
  const io::Grant grant = work.budget().take(
      4 * kBytesPerCorner * std::ranges::count_if(points, lacks_height), "the points on the map");
  const io::Georeference map(*mesh.raster);
  const auto square_of = [&](const Point& point) {
    return CellSquare(*mesh.raster, map.map_to_cell({point[0], point[1]}));
  };
  std::vector<FileId> cells;
  for (const Point& point : points) {
    if (lacks_height(point)) std::ranges::copy(square_of(point).corners, back_inserter(cells));
  }
  if (cells.empty()) return lifted;
  std::ranges::sort(cells);
  const std::vector<StoreId> stored = find_cells(surface, cells, work);
  const auto store_id = [&](FileId cell) {
    return stored[std::ranges::lower_bound(cells, cell) - cells.begin()];
  };

  // In store order, so that each patch is read once.
  std::vector<std::pair<StoreId, size_t>> order;
  for (size_t i = 0; i < points.size(); ++i) {
    if (lacks_height(points[i])) order.emplace_back(store_id(square_of(points[i]).corners[0]), i);
  }
  std::ranges::sort(order);
  for (const auto& [first, i] : order) {
    work.advance(0);
    const CellSquare square = square_of(points[i]);
    std::array<StoreId, 4> corners{};
    std::ranges::transform(square.corners, corners.begin(), store_id);
    lifted[i] = interpolate_square(square, corners, stars, points[i]);
  }
  return lifted;
}

}  // namespace isofront
