// The public `render`.
#include "core/api/field_request.h"
#include "core/api/settings.h"
#include "core/render/picture.h"
#include "io/mesh/output_formats.h"

namespace isofront {

Report render(const io::Path& surface, const io::Path& distances, const io::Path& picture,
              const RenderOptions& options, const Resources& resources) {
  check_options(options);
  io::output_format(picture, io::Content::kPicture);
  check_field_request(surface, distances, picture);
  Workspace work(resources, io::directory_of(picture));
  const auto store = open_surface(surface, least_picture_budget(options), work);
  Report report = draw_picture(*store, distances, picture, options, work);
  report.stages = work.finish_stages();
  return report;
}

}  // namespace isofront
