// GIFTI surfaces. The coordinates are taken as stored, without the file's transforms.
#include <fmt/format.h>

#include "io/mesh/read_mesh.h"
#include "io/xml/gifti_document.h"

namespace isofront::io {
namespace {

/// Calls `visit` with the three numbers of each row of the role's first array.
template <class Visit>
void for_each_triple(const GiftiRole& role, std::string_view what, const ArrayStore& store,
                     const ByteSource& source, const MeshSink& sink, Visit visit) {
  if (!role.first) {
    source.fail(fmt::format(
        "it is a GIFTI file without {}; give a whole surface, which is usually named .surf.gii",
        what));
  }
  const auto& [values, rows, columns, column_major, order_in_doubt] = *role.first;
  if (columns != 3) {
    source.fail(values.place, fmt::format("the array of {} has {} columns, not 3; export the "
                                          "surface again",
                                          what, columns));
  }
  if (role.count > 1) {
    sink.warn(values.place,
              fmt::format("read only the first of the {} arrays of {}", role.count, what));
  }
  if (order_in_doubt) {
    sink.warn(values.place,
              fmt::format("the {} claim ColumnMajorOrder but have a line each, so they were read "
                          "line by line, as nibabel does; a binary encoding leaves no doubt",
                          what));
  }
  if (column_major) {
    ArrayCursor a(store, values.slice(0, rows));
    ArrayCursor b(store, values.slice(rows, rows));
    ArrayCursor c(store, values.slice(2 * rows, rows));
    while (a.remaining() > 0) visit(Point{a.next(), b.next(), c.next()}, values.place);
  } else {
    ArrayCursor all(store, values);
    while (all.remaining() > 0) visit(Point{all.next(), all.next(), all.next()}, values.place);
  }
}

}  // namespace

void read_gifti(ByteSource& source, MeshSink& sink) {
  ArrayStore store(sink.scratch());
  const GiftiDocument gifti = parse_gifti(source, GiftiContent::kSurface, store, sink.scratch());
  if (gifti.points.count + gifti.triangles.count == 0) {
    source.fail(
        "it is a GIFTI data file, with values but no surface; give the .surf.gii that it belongs "
        "to");
  }
  if (const auto& points = gifti.points.first) {
    sink.announce(points->rows, 0, fmt::format("{} vertices", points->rows), points->values.place);
    sink.expect_points(points->rows);
  }
  for_each_triple(gifti.points, "vertices", store, source, sink,
                  [&](const Point& point, Place place) { sink.add_point(point, place); });
  for_each_triple(
      gifti.triangles, "triangles", store, source, sink, [&](const Point& corners, Place place) {
        sink.add_face(3, place, [&](size_t i) { return sink.index_from(corners[i], place); });
      });
  sink.metadata().structure = gifti.structure;
}

}  // namespace isofront::io
