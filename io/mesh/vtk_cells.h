// VTK's points and cells as vertices and faces. The XML and the legacy reader share it.
#pragma once

#include "io/arrays/stored_array.h"
#include "io/mesh/mesh_sink.h"

namespace isofront::io {

/// The numbers of vtkCellType.h for the two kinds of face that poly data has.
inline constexpr int kVtkStrip = 6;
inline constexpr int kVtkPolygon = 7;

struct VtkCellList {
  uint64_t count = 0;
  StoredArray connectivity;
  /// Where each cell ends in the connectivity. Without them, each begins with its size.
  std::optional<StoredArray> ends;
  /// Of each cell. Without them, all are of the one `type`.
  std::optional<StoredArray> types;
  int type = kVtkPolygon;
};

class VtkMeshBuilder {
 public:
  VtkMeshBuilder(const ByteSource& source, const ArrayStore& store, MeshSink& sink)
      : source_(source), store_(store), sink_(sink) {
    sink.cut_shorter_diagonals();
  }

  /// Begins a piece, whose cells number these points from 0.
  void add_points(const StoredArray& coordinates);
  void add_cells(const VtkCellList& cells);
  /// Counts cells that are vertices or lines.
  void ignore_cells(uint64_t count, Place place);
  /// Warns of those.
  void finish() const;

 private:
  void add_cell(int64_t type, uint64_t size, ArrayCursor& corners, Place place);
  void add_strip(uint64_t size, ArrayCursor& corners, Place place);
  int64_t next_corner(ArrayCursor& corners, Place place) const;
  [[noreturn]] void refuse_cell(Place place, std::string_view cause) const;

  const ByteSource& source_;
  const ArrayStore& store_;
  MeshSink& sink_;
  int64_t first_point_ = 0;  // Of the piece.
  uint64_t cell_ = 0;        // In its list.
  uint64_t ignored_ = 0;
  Place first_ignored_;
};

}  // namespace isofront::io
