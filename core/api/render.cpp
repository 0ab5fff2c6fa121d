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

void require_memory(const RenderOptions& options, size_t table_bytes, uint64_t memory) {
  // The working sets' shares are of the whole budget, so the tables count twice.
  Workspace::require_memory(memory,
                            Workspace::memory_for(least_picture_budget(options) + 2 * table_bytes));
}

}  // namespace

Report render(const io::Path& surface, const io::Path& distances, const io::Path& picture,
              const RenderOptions& options, const Resources& resources) {
  check_request(surface, distances, picture, options);
  require_memory(options, 0, resources.memory);
  Workspace work(resources, io::directory_of(picture));
  std::error_code ignored;
  const std::unique_ptr<MeshStore> store =
      is_directory(surface, ignored)
          ? Cache::open(surface).store
          : store_mesh(surface, {}, {.delaunay = false}, temporary_files(work),
                       work.scratch().directory, work);
  require_memory(options, store->table_bytes(), resources.memory);
  Report report = draw_picture(*store, distances, picture, options, work);
  report.stages = work.finish_stages();
  return report;
}

}  // namespace isofront
