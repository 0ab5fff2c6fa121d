// The arrays of a .vtp or .vtu file ("XML File Formats" in VTK's documentation).
#pragma once

#include <array>
#include <cstdint>

#include "io/arrays/stored_array.h"
#include "io/memory/growing_array.h"

namespace isofront::io {

struct VtkCellArrays {
  uint64_t count = 0;
  StoredArray connectivity;
  StoredArray offsets;  ///< Where each cell ends in the connectivity.
};

/// An array that the file lacks is empty. The others have the sizes that the counts claim.
struct VtkPiece {
  Place place;
  uint64_t point_count = 0;
  StoredArray points;
  StoredArray field;  ///< The point data that was asked for.

  // Of poly data.
  VtkCellArrays polygons;
  VtkCellArrays strips;
  uint64_t vertex_and_line_cells = 0;

  // Of an unstructured grid.
  VtkCellArrays cells;
  StoredArray cell_types;
};

bool is_vtk_xml(std::string_view head);

/// Decodes the geometry into `store`, or if a `field` is named, that array of point data alone.
GrowingArray<VtkPiece> parse_vtk_xml(ByteSource& source, std::string_view field, ArrayStore& store,
                                     const Scratch& scratch);

}  // namespace isofront::io
