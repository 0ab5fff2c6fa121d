// Polylines as Wavefront OBJ: for each, a comment and a group that give its value, and one "l".
#include <fmt/ranges.h>

#include "io/external/spill_cursor.h"
#include "io/polylines/text_output.h"

namespace isofront::io {

void write_obj_lines(const Polylines& polylines, const PolylineContext& context, TextOutput& out) {
  SpillCursor points(polylines.points, context.scratch.budget);
  uint64_t first = 1;
  for_each(polylines.lines, [&](const Polylines::Line& line) {
    out.print("# {0} {1}\ng {0}_{1}\n", polylines.value_name, line.value);
    for (uint64_t i = 0; i < line.size; ++i) out.print("v {}\n", fmt::join(points.next(), " "));
    out.print("l");
    for (uint64_t i = 0; i < line.size; ++i) out.print(" {}", first + i);
    if (repeats_first_point(line)) out.print(" {}", first);
    out.print("\n");
    first += line.size;
  });
}

}  // namespace isofront::io
