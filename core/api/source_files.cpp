// The public functions that read sources from files.
#include <fmt/format.h>

#include "io/bytes/byte_source.h"
#include "io/fields/source_list.h"
#include "io/raster/georeference.h"
#include "isofront/isofront.h"

namespace isofront {
namespace {

template <class T>
void append_to(std::vector<T>& list, std::vector<T> more) {
  if (list.empty()) return list.swap(more);
  list.insert(list.end(), more.begin(), more.end());
}

}  // namespace

void add_source_file(Sources& sources, const std::filesystem::path& file) {
  append_to(sources.vertices, io::read_source_list(file));
}

void add_source_point_file(Sources& sources, const std::filesystem::path& file) {
  io::Budget budget(io::ByteSource::kAmpleMemory);
  io::ByteSource source(file, budget);
  append_to(sources.points, io::read_source_points(source, Sources::kOnMapOrPlane));
}

void add_source_mask(Sources& sources, const std::filesystem::path& file) {
  io::Budget budget(io::ByteSource::kAmpleMemory);
  io::ByteSource source(file, budget);
  io::SourceMask mask = io::read_source_mask(source, io::temporary_directory());
  if (mask.size && sources.mask_size != 0 && *mask.size != sources.mask_size) {
    source.fail(
        fmt::format("it has {} values, but an earlier mask has {}; give one for each vertex",
                    *mask.size, sources.mask_size));
  }
  if (mask.grid && sources.mask_grid && io::grid_difference(*mask.grid, *sources.mask_grid)) {
    source.fail("its grid is not that of an earlier mask; resample it with gdalwarp");
  }
  if (mask.grid && !(sources.mask_grid && sources.mask_grid->transform)) {
    sources.mask_grid = mask.grid;
  }
  sources.mask_size = mask.size.value_or(sources.mask_size);
  append_to(sources.vertices, std::move(mask.vertices));
}

}  // namespace isofront
