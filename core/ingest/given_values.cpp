#include "core/ingest/given_values.h"

#include <fmt/format.h>

#include "io/fields/vertex_values.h"

namespace isofront {

void for_each_given_value(const VertexValues& given, std::string_view what, uint64_t vertices,
                          const io::MeshMetadata& mesh, double no_data, Workspace& work,
                          const std::function<const char*(double)>& take) {
  constexpr uint64_t kValuesPerAdvance = 1 << 16;
  uint64_t vertex = 0;
  const auto take_run = [&](std::span<const double> run) {
    for (const double value : run) {
      if (const char* fault = take(value)) {
        throw Error(fmt::format("{}the {} of vertex {} is {}; {}",
                                given.file.empty() ? "" : given.file.string() + ": ", what, vertex,
                                value, fault));
      }
      if (++vertex % kValuesPerAdvance == 0) work.advance(0);
    }
  };
  if (!given.file.empty()) {
    const auto warn = [&](const std::string& text) { work.warn(text); };
    io::read_vertex_values(given.file, vertices, work.scratch(), take_run, {&mesh, warn, no_data});
  } else if (given.values.size() == vertices) {
    take_run(given.values);
  } else {
    throw Error(fmt::format(
        "the {} has {} values, but the mesh has {} vertices; give one value for each vertex", what,
        given.values.size(), vertices));
  }
}

}  // namespace isofront
