// A value per vertex, in a format that a viewer lays over the input: GeoTIFF or GIFTI.
#pragma once

#include <memory>
#include <span>

#include "io/memory/budget.h"
#include "io/mesh/mesh_metadata.h"
#include "io/system/staging.h"

namespace isofront::io {

enum class MapKind {
  kDistance,  ///< float32, infinite where there is no path.
  kLabel      ///< int32, -1 where there is none.
};

struct MapShape {
  MapKind kind;
  uint64_t vertices;
  const MeshMetadata& metadata;

  [[nodiscard]] const char* name() const { return kind == MapKind::kLabel ? "label" : "distance"; }
};

class MapWriter {
 public:
  /// A bound on the disk that a value takes: 4 bytes in base64.
  static constexpr size_t kMostValueBytes = 6;

  virtual ~MapWriter() = default;
  /// Takes consecutive runs of values of the map's kind.
  virtual void append(std::span<const std::byte> values) = 0;
  /// Follows the last value. The caller commits the file.
  [[nodiscard]] virtual StagedFile finish() = 0;
};

/// Whether the extension is that of a map.
bool is_map_path(const Path& path);
/// Throws a `UsageError` for a name that tells viewers of another content, such as .surf.gii.
void check_map_path(const Path& path);
/// Throws a `UsageError` if the format cannot hold a map of such a mesh.
void check_map_fits(const Path& path, const MeshMetadata& metadata);

/// Chooses by the extension. Requires both checks.
std::unique_ptr<MapWriter> make_map_writer(const Path& path, const MapShape& shape, Budget& budget);

std::unique_ptr<MapWriter> make_geotiff_writer(const Path& path, const MapShape& shape,
                                               Budget& budget);
std::unique_ptr<MapWriter> make_gifti_writer(const Path& path, const MapShape& shape,
                                             Budget& budget);

}  // namespace isofront::io
