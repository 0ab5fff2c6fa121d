// The public `render`.
#include "core/api/pipeline.h"
#include "core/api/settings.h"
#include "core/render/picture.h"
#include "io/fields/write_distances.h"

namespace isofront {
namespace {

void check_request(const io::Path& surface, const io::Path& distances, const io::Path& picture,
                   const RenderOptions& options) {
  check_options(options);
  io::output_format(picture, io::Content::kPicture);
  if (surface == "-" && distances == "-") {
    throw UsageError("only one of the mesh and the distances can be standard input");
  }
  // Check the other files now, since reading the mesh may take long.
  io::check_writable(picture);
  std::error_code error;
  if (distances != "-" && !exists(status(distances, error))) {
    io::throw_system_error("open", distances.string(), error.value());
  }
}

size_t budget_to_draw(const RenderOptions& options, size_t table_bytes) {
  // The working sets' shares are of the whole budget, so the tables count twice.
  return least_picture_budget(options) + 2 * table_bytes;
}

}  // namespace

Report render(const io::Path& surface, const io::Path& distances, const io::Path& picture,
              const RenderOptions& options, const Resources& resources) {
  check_request(surface, distances, picture, options);
  Workspace work(resources, io::directory_of(picture));
  const auto forecast = [&](uint64_t vertices) {
    const size_t tables = expected_table_bytes(vertices);
    return Forecast{budget_to_draw(options, tables), budget_to_draw(options, 2 * tables)};
  };
  std::error_code ignored;
  const std::unique_ptr<MeshStore> store =
      is_directory(surface, ignored)
          ? CacheFiles::open(surface).store
          : store_mesh(surface, {}, {.delaunay = false}, temporary_files(work),
                       work.scratch().directory, work, forecast);
  work.require_budget(budget_to_draw(options, store->table_bytes()));
  Report report = draw_picture(*store, distances, picture, options, work);
  report.stages = work.finish_stages();
  return report;
}

}  // namespace isofront
