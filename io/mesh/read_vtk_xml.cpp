// VTK's XML poly data (.vtp) and unstructured grids (.vtu). The pieces follow each other.
#include <fmt/format.h>

#include "io/mesh/read_mesh.h"
#include "io/mesh/vtk_cells.h"
#include "io/xml/vtk_document.h"

namespace isofront::io {

void read_vtk_xml(ByteSource& source, MeshSink& sink) {
  ArrayStore store(sink.scratch());
  const GrowingArray<VtkPiece> pieces = parse_vtk_xml(source, "", store, sink.scratch());
  VtkMeshBuilder mesh(source, store, sink);
  for (const VtkPiece& piece : pieces.span()) {
    const auto require_array = [&](bool present, std::string_view name) {
      if (present) return;
      source.fail(piece.place,
                  fmt::format("the piece lacks its array of {}; export the mesh again", name));
    };
    const auto add = [&](const VtkCellArrays& cells, std::optional<StoredArray> types, int type) {
      require_array(cells.offsets.count == cells.count, "offsets");
      require_array(cells.count == 0 || cells.connectivity.place.number != 0, "connectivity");
      mesh.add_cells({cells.count, cells.connectivity, cells.offsets, types, type});
    };
    require_array(piece.points.count == 3 * piece.point_count, "points");
    require_array(piece.cell_types.count == piece.cells.count, "types");
    sink.announce(sink.points() + piece.point_count, 0, fmt::format("{} points", piece.point_count),
                  piece.place);
    mesh.add_points(piece.points);
    mesh.ignore_cells(piece.vertex_and_line_cells, piece.place);
    add(piece.polygons, {}, kVtkPolygon);
    add(piece.strips, {}, kVtkStrip);
    add(piece.cells, piece.cell_types, 0);
  }
  mesh.finish();
}

}  // namespace isofront::io
