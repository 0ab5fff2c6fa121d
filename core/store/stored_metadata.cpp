#include "core/store/stored_metadata.h"

#include "io/arrays/decoders.h"
#include "io/raster/georeference.h"

namespace isofront {

void add_metadata(const io::MeshMetadata& metadata, StoredRaster& record,
                  io::BlockBuilder& builder) {
  if (!metadata.raster && metadata.structure.empty() && metadata.masked == 0) return;
  builder.add(std::span<const char>(metadata.structure)).add_record(record);
  if (metadata.raster) {
    const auto& [width, height, empty_cells, z_scale, tags] = *metadata.raster;
    record = {width, height, empty_cells, z_scale};
    builder.add(tags.pixel_scale).add(tags.tiepoints).add(tags.transformation);
    builder.add(tags.keys).add(tags.key_doubles).add(std::span<const char>(tags.key_text));
  }
  if (metadata.masked != 0) builder.add_record(metadata.masked);
}

io::MeshMetadata read_metadata(io::BlockReader& reader, uint64_t vertices) {
  io::MeshMetadata metadata;
  if (reader.done()) return metadata;
  const auto fill = [&]<class Values>(Values& values) {
    const auto stored = reader.next<typename Values::value_type>();
    values.assign(stored.begin(), stored.end());
  };
  fill(metadata.structure);
  const auto [width, height, empty_cells, z_scale] = reader.next_record<StoredRaster>();
  const auto finish = [&] {
    if (!reader.done()) metadata.masked = reader.next_record<uint64_t>();
    return std::move(metadata);
  };
  if (width == 0) return finish();
  io::require(width > 1 && height > 1 && vertices % width == 0 && vertices / width == height,
              "its raster miscounts the vertices");
  io::RasterGrid grid{width, height, empty_cells, z_scale};
  fill(grid.tags.pixel_scale);
  fill(grid.tags.tiepoints);
  fill(grid.tags.transformation);
  fill(grid.tags.keys);
  fill(grid.tags.key_doubles);
  fill(grid.tags.key_text);
  try {
    (void)io::Georeference(grid);
  } catch (const io::FormatError&) {
    throw io::Malformed("its raster has no valid georeferencing");
  }
  metadata.raster = std::move(grid);
  return finish();
}

}  // namespace isofront
