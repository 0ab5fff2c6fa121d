#include "core/render/choose_view.h"

#include <bitset>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "io/raster/georeference.h"

namespace isofront {
namespace {

/// A mesh is a plane if its thinnest side is below the first share of the next. It is a relief,
/// such as a terrain, if that side is below the second and it covers the third share of its base.
constexpr double kPlane = 0.02;
constexpr double kRelief = 0.4;
constexpr double kReliefCover = 0.7;
/// The share of the viewport that the mesh fills.
constexpr double kFilledShare = 0.94;

struct Angles {
  double azimuth;
  double elevation;
};

/// At 0 and 0 the camera looks along -z if y is up, along +y if z is, and along +z if x is.
std::array<Point, 3> axes_for(size_t up_axis, Angles angles) {
  Point up{};
  Point right{};
  up[up_axis] = 1;
  right[up_axis == 0 ? 1 : 0] = 1;
  const Point front = cross(right, up);
  const auto turn = [](const Point& from, const Point& to, double degrees) {
    const double angle = std::fmod(degrees, 360) * std::numbers::pi / 180;
    return moved(moved({}, from, std::cos(angle)), to, std::sin(angle));
  };
  const Point level = turn(front, right, angles.azimuth);
  const Point x = cross(up, level);
  const Point z = turn(level, up, angles.elevation);
  return {x, cross(x, z), z};
}

/// What a view shows, in cells of a coarse picture.
struct Showing {
  double area = 0;
  double near_sources = 0;
};

Showing look_at(const Sketch& sketch, const std::array<Point, 3>& axes, float largest) {
  // Coarser than the sketch, so that its cells leave no gaps to see through.
  constexpr int kSide = Sketch::kSide * 7 / 8;
  // The sources' surroundings reach to about this share of the largest distance.
  constexpr double kNear = 0.12;
  const Box& bounds = sketch.bounds();
  const Point diagonal = between(bounds.low, bounds.high);
  const Camera camera{moved(bounds.low, diagonal, 0.5), axes, kSide / norm(diagonal),
                      Point{kSide / 2.0, kSide / 2.0, 0}};

  std::vector<std::pair<double, float>> nearest(size_t{kSide} * kSide, {-Box::kFar, 0});
  sketch.for_each_cell([&](const Sketch::Cell& cell) {
    const Point place = camera.project(cell.centre);
    const auto along = [&](size_t i) {
      return std::clamp(static_cast<int>(place[i]), 0, kSide - 1);
    };
    auto& shown = nearest[along(0) + kSide * along(1)];
    shown = std::max(shown, {place[2], cell.distance});
  });
  Showing showing;
  for (const auto& [depth, distance] : nearest) {
    if (depth == -Box::kFar) continue;
    const double remoteness = distance == 0 ? 0 : distance / (kNear * largest);
    showing.area += 1;
    showing.near_sources += std::exp(-remoteness * remoteness);
  }
  return showing;
}

Angles best_angles(const Sketch& sketch, float largest, size_t up, const RenderOptions& options) {
  // No view is along an axis, where the faces of a machined part would be seen edge on.
  std::vector<double> azimuths;
  for (int degrees = -170; degrees < 180; degrees += 20) azimuths.push_back(degrees);
  std::vector<double> elevations{-25, 10, 25, 45};
  if (options.azimuth) azimuths = {*options.azimuth};
  if (options.elevation) elevations = {*options.elevation};

  std::vector<std::pair<Angles, Showing>> views;
  double most_near = std::numeric_limits<double>::min();
  for (const double elevation : elevations) {
    for (const double azimuth : azimuths) {
      const Angles angles{azimuth, elevation};
      views.emplace_back(angles, look_at(sketch, axes_for(up, angles), largest));
      most_near = std::max(most_near, views.back().second.near_sources);
    }
  }
  const auto merit = [&](const std::pair<Angles, Showing>& view) {
    // Things are easiest to recognise from a little above.
    const double tilt = (view.first.elevation - 20) / 75;
    return view.second.area * (1 + view.second.near_sources / most_near) / (1 + tilt * tilt);
  };
  return std::ranges::max(views, {}, merit).first;
}

/// The share of the bounds that the surface covers, seen along an axis.
double cover_along(size_t axis, const Sketch& sketch) {
  std::bitset<size_t{Sketch::kSide} * Sketch::kSide> covered;
  sketch.for_each_cell([&](const Sketch::Cell& cell) {
    covered.set(cell.place[(axis + 1) % 3] + Sketch::kSide * cell.place[(axis + 2) % 3]);
  });
  return static_cast<double>(covered.count()) / covered.size();
}

std::array<Point, 3> choose_axes(const Sketch& sketch, float largest,
                                 const RenderOptions& options) {
  const Point size = between(sketch.bounds().low, sketch.bounds().high);
  std::array<size_t, 3> by_size{2, 1, 0};
  std::ranges::stable_sort(by_size, {}, [&](size_t axis) { return size[axis]; });
  const size_t thinnest = by_size[0];
  const bool plane = size[thinnest] <= kPlane * size[by_size[1]];
  const bool relief = plane || (size[thinnest] <= kRelief * size[by_size[1]] &&
                                cover_along(thinnest, sketch) >= kReliefCover);
  const size_t up = options.up ? static_cast<size_t>(*options.up) : relief ? thinnest : 1;

  if (relief && up == thinnest) {
    return axes_for(up, {options.azimuth.value_or(plane ? 0 : 20),
                         options.elevation.value_or(plane ? 90 : 50)});
  }
  return axes_for(up, best_angles(sketch, largest, up, options));
}

/// From straight above and with north at the top, as a map is, unless the options turn it.
std::array<Point, 3> map_axes(const io::RasterGrid& grid, const RenderOptions& options) {
  const auto [east, north, up] = io::Georeference(grid).local_axes();
  std::array<Point, 3> axes =
      axes_for(2, {options.azimuth.value_or(0), options.elevation.value_or(90)});
  for (Point& axis : axes)
    axis = moved(moved(moved({}, east, axis[0]), north, axis[1]), up, axis[2]);
  return axes;
}

/// The single source that is nearest to the camera, in its space.
std::optional<Point> foremost_dot(const SourceMarks& sources, const Camera& camera) {
  std::optional<Point> best;
  io::for_each(sources.marks, [&](const SourceMark& mark) {
    const Point place = camera.project(mark.from);
    const auto rank = [](const Point& p) { return Point{p[2], p[1], p[0]}; };
    if (mark.from == mark.to && (!best || rank(place) > rank(*best))) best = place;
  });
  return best;
}

}  // namespace

Camera choose_view(const Sketch& sketch, const io::MeshMetadata& mesh, const SourceMarks& sources,
                   float largest, const RenderOptions& options, Viewport viewport) {
  Camera camera{sketch.bounds().low, mesh.raster && !options.up
                                         ? map_axes(*mesh.raster, options)
                                         : choose_axes(sketch, largest, options)};
  Box seen;
  sketch.for_each_cell([&](const Sketch::Cell& cell) { seen.add(camera.project(cell.centre)); });
  const Point span = between(seen.low, seen.high);
  const auto fitting_scale = [&](size_t axis, int pixels) {
    double size = span[axis];
    for (size_t i = 0; i < 3; ++i) size += std::abs(camera.axes[axis][i]) * sketch.cell_size()[i];
    return kFilledShare * kSamples * pixels / size;
  };
  const double scale =
      std::min(fitting_scale(0, viewport.width), fitting_scale(1, viewport.height));

  Point focus = moved(seen.low, span, 0.5);
  if (const auto dot = options.zoom > 1 ? foremost_dot(sources, camera) : std::nullopt) {
    focus = moved(*dot, between(*dot, focus), 1 / (options.zoom * options.zoom));
  }
  for (size_t axis = 0; axis < 3; ++axis) {
    camera.target = moved(camera.target, camera.axes[axis], focus[axis]);
  }
  camera.scale = options.zoom * (std::isfinite(scale) ? scale : 1 / norm(sketch.cell_size()));
  camera.centre = {(kSamples * viewport.width - 1) / 2.0, (kSamples * viewport.height - 1) / 2.0,
                   0};
  return camera;
}

}  // namespace isofront
