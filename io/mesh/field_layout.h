// Where the bytes of a mesh with a distance field lie in a PLY, VTU or VTP file.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "io/mesh/mesh_types.h"
#include "io/system/file.h"

namespace isofront::io {

struct FieldVertex {
  Point point;
  float distance;
  int32_t label;
  /// For PLY alone, whose viewers know no `distance`: a finite stand-in for it, and its colour.
  float quality;
  std::array<uint8_t, 3> colour;
};

struct FieldShape {
  uint64_t vertices = 0;
  uint64_t triangles = 0;
  bool double_points = false;
};

/// An array in the file, with a record of `bytes` for each element.
template <class Element>
struct Column {
  size_t bytes = 0;
  void (*encode)(const Element& element, uint64_t index, char* out) = nullptr;
  uint64_t offset = 0;
};

/// Every size is known in advance, so the parts can be written in any order.
struct FieldLayout {
  static constexpr size_t kMostRecordBytes = 39;

  /// Bytes that do not depend on the elements.
  struct Literal {
    uint64_t offset;
    std::string bytes;
  };

  std::vector<Literal> literals;
  std::vector<Column<FieldVertex>> vertex_columns;
  std::vector<Column<Triangle>> triangle_columns;
  uint64_t file_bytes = 0;
};

/// Binary little-endian PLY.
FieldLayout ply_layout(const FieldShape& shape);
/// VTK's XML unstructured grid, with appended raw data and 64-bit sizes.
FieldLayout vtu_layout(const FieldShape& shape);
/// Likewise as poly data.
FieldLayout vtp_layout(const FieldShape& shape);

}  // namespace isofront::io
