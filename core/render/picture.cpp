#include "core/render/picture.h"

#include <fmt/format.h>

#include <atomic>

#include "core/render/choose_view.h"
#include "core/render/draw_surface.h"
#include "core/render/legend.h"
#include "core/render/markers.h"
#include "core/render/shade.h"
#include "io/image/png_writer.h"

namespace isofront {
namespace {

/// Scratch for the distances in two orders, the patches' ids, and the lookup that joins them.
constexpr uint64_t kJoinDiskPerVertex = 20;
/// What painting allocates for a pixel: its colour twice, and the legend's three coverages.
constexpr size_t kPixelBytes = sizeof(Rgb) + sizeof(io::Pixel) + 3 * sizeof(float);

bool has_legend(const RenderOptions& options) {
  const float pen = Scale::pen_for(options);
  return options.legend && static_cast<int>(options.width) >= 2 * Legend::width(pen) &&
         static_cast<int>(options.height) >= Legend::least_height(pen);
}

Viewport viewport_of(const RenderOptions& options) {
  const int legend = has_legend(options) ? Legend::width(Scale::pen_for(options)) : 0;
  return {static_cast<int>(options.width) - legend, static_cast<int>(options.height)};
}

/// What must be known of the whole field before anything is drawn.
struct Scene {
  SourceMarks sources;
  Camera camera;
  bool has_unreached_triangles;
};

Scene set_scene(SurfaceField& field, const io::MeshMetadata& mesh, float largest,
                const RenderOptions& options, Workspace& work) {
  const double size = distance_between(field.bounds().low, field.bounds().high);
  if (!(size > 0 && std::isfinite(size))) {
    throw Error(fmt::format(
        "cannot draw a mesh whose triangles span a length of {}; check its coordinates", size));
  }
  work.begin_stage("view", field.patches());
  Sketch sketch(field.bounds(), work.budget());
  SourceFinder finder(work);
  std::atomic<bool> unreached{false};
  field.for_each_patch(
      0, sizeof(Point) + 1,
      [&](size_t /*index*/, const SurfacePatch& patch, std::span<const float> distances) {
        sketch.add(patch, distances);
        finder.add(patch, distances);
        const auto is_unreached = [&](const std::array<uint32_t, 3>& t) {
          return std::isinf(std::max({distances[t[0]], distances[t[1]], distances[t[2]]}));
        };
        if (!unreached && std::ranges::any_of(patch.triangles, is_unreached)) unreached = true;
      });
  SourceMarks sources = std::move(finder).finish();
  const Camera camera = choose_view(sketch, mesh, sources, largest, options, viewport_of(options));
  return {std::move(sources), camera, unreached};
}

void paint(Canvas& canvas, const Scene& scene, const Scale& scale, const RenderOptions& options,
           const io::Path& picture, Workspace& work) {
  work.begin_stage("shade", canvas.bands());
  const Viewport viewport = viewport_of(options);
  const int width = static_cast<int>(options.width);
  const Occlusion occlusion(canvas, work);
  Markers markers(scene.sources, scene.camera, canvas, scale.pen, work);
  std::optional<Legend> legend;
  if (has_legend(options)) {
    legend.emplace(scale,
                   Legend::Key{scene.sources.marks.size() > 0, markers.any_hidden(),
                               scene.has_unreached_triangles},
                   viewport.width, viewport.height);
  }
  io::PngWriter png(picture, options.width, options.height, work.budget());

  const size_t band_bytes = io::Buffer::footprint(canvas.samples_per_band() * sizeof(Sample)) +
                            kPixelBytes * width * canvas.band_rows();
  work.parallel_in_order(canvas.bands(), work.budget().available(), band_bytes, [&](size_t band) {
    const io::Buffer room(canvas.samples_per_band() * sizeof(Sample));
    const SampleGrid grid = canvas.take(
        band, {reinterpret_cast<Sample*>(room.bytes().data()), canvas.samples_per_band()});
    const int first = static_cast<int>(band) * canvas.band_rows();
    const int end = std::min(first + canvas.band_rows(), viewport.height);
    std::vector<Rgb> colours(width * (end - first), kWhite);
    const PixelRows rows{colours, width, first, end};
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < viewport.width; ++x) {
        colours[rows.index(x, y)] = shade_pixel(x, y, grid, occlusion, scale);
      }
    }
    markers.paint(band, grid, rows);
    if (legend) legend->paint(rows);

    std::vector<io::Pixel> pixels(colours.size());
    std::ranges::transform(colours, pixels.begin(), to_bytes);
    return [&png, &work, pixels = std::move(pixels)] {
      png.append(pixels);
      work.advance();
    };
  });
  png.commit();
}

}  // namespace

size_t least_picture_budget(const RenderOptions& options) {
  // A patch with its projection, the occlusion and the buffers; the working sets take up to 40%.
  constexpr size_t kFixedBytes = 5 * io::kMiB;
  return (Canvas::least_budget(viewport_of(options)) + kFixedBytes) * 5 / 3;
}

Report draw_picture(const MeshStore& store, const io::Path& distances, const io::Path& picture,
                    const RenderOptions& options, Workspace& work) {
  if (options.legend && !has_legend(options)) {
    work.warn(fmt::format("a picture of {}x{} has no room for the legend", options.width,
                          options.height));
  }
  io::require_disk(work.scratch().directory,
                   store.vertices() * kJoinDiskPerVertex + Canvas::disk_bytes(viewport_of(options)),
                   "drawing");
  const io::Grant tables = work.budget().take(store.table_bytes(), "patch tables");

  std::optional<SurfaceField> field;
  Report report = [&] {
    const io::Spill<float> in_file_order = read_field(distances, store, work);
    field.emplace(store, in_file_order, work);
    return describe_field(store, in_file_order);
  }();
  const auto largest = static_cast<float>(report.largest_distance);
  const Scene scene = set_scene(field.value(), store.metadata(), largest, options, work);
  Canvas canvas(viewport_of(options), work);
  draw_surface(field.value(), scene.camera, canvas, work);
  field.reset();
  paint(canvas, scene, Scale(largest, options), options, picture, work);
  return report;
}

}  // namespace isofront
