#include "core/api/field_request.h"

#include "io/fields/write_distances.h"

namespace isofront {

void check_field_request(const io::Path& surface, const io::Path& distances,
                         const io::Path& output) {
  if (surface == "-" && distances == "-") {
    throw UsageError("only one of the mesh and the distances can be standard input");
  }
  if (!output.empty()) io::check_writable(output);
  std::error_code error;
  if (distances != "-" && !exists(status(distances, error))) {
    io::throw_system_error("open", distances.string(), error.value());
  }
}

std::unique_ptr<MeshStore> open_surface(const io::Path& surface, size_t least_budget,
                                        Workspace& work) {
  // The working sets' shares are of the whole budget, so the tables count twice.
  const auto with_tables = [&](size_t bytes) { return least_budget + 2 * bytes; };
  const auto forecast = [&](uint64_t vertices) {
    const size_t tables = expected_table_bytes(vertices);
    return Forecast{with_tables(tables), with_tables(2 * tables)};
  };
  std::error_code ignored;
  std::unique_ptr<MeshStore> store =
      is_directory(surface, ignored)
          ? CacheFiles::open(surface).store
          : store_mesh(surface, {}, {.delaunay = false}, temporary_files(work),
                       work.scratch().directory, work, forecast);
  work.require_budget(with_tables(store->table_bytes()));
  return store;
}

}  // namespace isofront
