// The cell types and the order of their points are those of VTK's "File Formats".
#include "io/mesh/vtk_cells.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/text/words.h"

namespace isofront::io {
namespace {

/// A face with a fixed number of points, and the digits of the points of each of its parts.
struct FixedVtkCell {
  int64_t type;
  size_t size;
  std::string_view parts;
};

constexpr std::array kFixedVtkCells{
    FixedVtkCell{5, 3, "012"},                       // Triangle
    FixedVtkCell{9, 4, "0123"},                      // Quad
    FixedVtkCell{8, 4, "0132"},                      // Pixel
    FixedVtkCell{22, 6, "035 314 542 345"},          // Quadratic triangle
    FixedVtkCell{34, 7, "035 314 542 346 456 536"},  // Biquadratic triangle
    FixedVtkCell{23, 8, "047 415 526 637 4567"},     // Quadratic quad
    FixedVtkCell{28, 9, "0487 4158 8526 7863"},      // Biquadratic quad
};
constexpr size_t kMostFixedCellPoints = 9;

constexpr std::array kVtkVertexAndLineTypes{0, 1, 2, 3, 4, 21, 35, 68, 75};
constexpr std::array kVtkVolumeTypes{10, 11, 12, 13, 14, 15, 16, 24, 25, 26, 27, 29, 31,
                                     32, 33, 37, 41, 42, 71, 72, 73, 74, 78, 79, 80, 81};

}  // namespace

void VtkMeshBuilder::add_points(const StoredArray& coordinates) {
  first_point_ = static_cast<int64_t>(sink_.points());
  for (ArrayCursor cursor(store_, coordinates); cursor.remaining() >= 3;) {
    sink_.add_point(Point{cursor.next(), cursor.next(), cursor.next()}, coordinates.place);
  }
}

void VtkMeshBuilder::add_cells(const VtkCellList& cells) {
  const Place place = cells.connectivity.place;
  ArrayCursor corners(store_, cells.connectivity);
  ArrayCursor ends(store_, cells.ends.value_or(StoredArray()));
  ArrayCursor types(store_, cells.types.value_or(StoredArray()));
  for (cell_ = 0; cell_ < cells.count; ++cell_) {
    const auto start = static_cast<double>(cells.connectivity.count - corners.remaining());
    const std::optional<uint64_t> size = as_count(cells.ends                ? ends.next() - start
                                                  : corners.remaining() > 0 ? corners.next()
                                                                            : -1);
    if (!size || *size > corners.remaining()) {
      refuse_cell(place,
                  "does not lie within the list of corners; the file is damaged, so copy or "
                  "export it again");
    }
    const double type = cells.types ? types.next() : cells.type;
    add_cell(static_cast<int64_t>(as_count(type).value_or(INT32_MAX)), *size, corners, place);
  }
  if (corners.remaining() > 0) {
    sink_.warn(place, fmt::format("ignored {} corners that follow the last cell; if the count of "
                                  "cells is too low, part of the mesh is missing",
                                  corners.remaining()));
  }
}

void VtkMeshBuilder::ignore_cells(uint64_t count, Place place) {
  if (ignored_ == 0) first_ignored_ = place;
  ignored_ += count;
}

void VtkMeshBuilder::finish() const {
  if (ignored_ == 0) return;
  sink_.warn(first_ignored_,
             fmt::format("ignored cells that are vertices or lines: {} in all", ignored_));
}

void VtkMeshBuilder::add_cell(int64_t type, uint64_t size, ArrayCursor& corners, Place place) {
  if (type == kVtkPolygon) {
    return sink_.add_face(size, place, [&](size_t /*i*/) { return next_corner(corners, place); });
  }
  if (type == kVtkStrip) return add_strip(size, corners, place);

  if (const auto* cell = std::ranges::find(kFixedVtkCells, type, &FixedVtkCell::type);
      cell != kFixedVtkCells.end()) {
    if (size != cell->size) {
      refuse_cell(place, fmt::format("has {} points, but its type {} has {}; export the mesh again",
                                     size, type, cell->size));
    }
    std::array<int64_t, kMostFixedCellPoints> points{};
    for (size_t i = 0; i < size; ++i) points[i] = next_corner(corners, place);
    for (std::string_view parts = cell->parts; !parts.empty();) {
      const std::string_view part = take_word(parts);
      sink_.add_face(part.size(), place, [&](size_t i) { return points[part[i] - '0']; });
    }
  } else if (std::ranges::count(kVtkVertexAndLineTypes, type) > 0) {
    for (uint64_t i = 0; i < size; ++i) corners.next();
    ignore_cells(1, place);
  } else {
    refuse_cell(place, fmt::format("is {} (type {}), and distance needs a surface of polygons; in "
                                   "ParaView, apply Extract Surface and save the result as .vtp",
                                   std::ranges::count(kVtkVolumeTypes, type) > 0
                                       ? "a volume cell"
                                       : "of a higher order or unknown",
                                   type));
  }
}

void VtkMeshBuilder::add_strip(uint64_t size, ArrayCursor& corners, Place place) {
  int64_t a = 0;
  int64_t b = 0;
  for (uint64_t i = 0; i < size; ++i) {
    const int64_t c = next_corner(corners, place);
    // Strips turn corners by repeating a vertex.
    if (i >= 2 && a != b && b != c && a != c) {
      sink_.add_triangle(i % 2 == 0 ? a : b, i % 2 == 0 ? b : a, c, place);
    }
    a = std::exchange(b, c);
  }
}

int64_t VtkMeshBuilder::next_corner(ArrayCursor& corners, Place place) const {
  const int64_t index = sink_.index_from(corners.next(), place);
  const int64_t points = static_cast<int64_t>(sink_.points()) - first_point_;
  if (index < 0 || index >= points) {
    refuse_cell(place, fmt::format("has the index {}, which is out of range: there are {} points, "
                                   "numbered from 0; correct it or export the mesh again",
                                   index, points));
  }
  return first_point_ + index;
}

void VtkMeshBuilder::refuse_cell(Place place, std::string_view cause) const {
  source_.fail(place, fmt::format("cell {} {}", cell_, cause));
}

}  // namespace isofront::io
