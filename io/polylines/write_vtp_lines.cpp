// Polylines as VTK's XML poly data, in text, with their values as cell data.
#include <fmt/ranges.h>

#include "io/external/spill_cursor.h"
#include "io/polylines/text_output.h"
#include "io/xml/parse_xml.h"

namespace isofront::io {

void write_vtp_lines(const Polylines& polylines, TextOutput& out) {
  const auto write_array = [&](std::string_view type, std::string_view name, int components,
                               const auto& records, auto write_record) {
    out.print("<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"ascii\">\n",
              type, name, components);
    for_each(records, write_record);
    out.print("</DataArray>\n");
  };
  const std::string name = escape_xml(polylines.value_name);
  out.print(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\">\n<PolyData>\n"
      "<Piece NumberOfPoints=\"{}\" NumberOfLines=\"{}\">\n<CellData Scalars=\"{}\">\n",
      polylines.points.size(), polylines.lines.size(), name);
  write_array("Float64", name, 1, polylines.lines,
              [&](const Polylines::Line& line) { out.print("{}\n", line.value); });
  out.print("</CellData>\n<Points>\n");
  write_array("Float64", "Points", 3, polylines.points,
              [&](const Point& point) { out.print("{}\n", fmt::join(point, " ")); });
  out.print("</Points>\n<Lines>\n");
  uint64_t first = 0;
  write_array("Int64", "connectivity", 1, polylines.lines, [&](const Polylines::Line& line) {
    for (uint64_t i = 0; i < line.size; ++i) out.print("{} ", first + i);
    if (repeats_first_point(line)) out.print("{}", first);
    out.print("\n");
    first += line.size;
  });
  uint64_t end = 0;
  write_array("Int64", "offsets", 1, polylines.lines, [&](const Polylines::Line& line) {
    end += line.size + (repeats_first_point(line) ? 1 : 0);
    out.print("{}\n", end);
  });
  out.print("</Lines>\n</Piece>\n</PolyData>\n</VTKFile>\n");
}

}  // namespace isofront::io
