#include "io/raster/raster_grid.h"

#include <geovalues.h>
#include <xtiffio.h>

namespace isofront::io {

std::optional<double> GeoTags::key(unsigned id) const {
  // After a header of four numbers, each key has its id, the tag that holds it, a count and an
  // offset. Without a tag, the offset is the value.
  for (size_t i = 4; i + 4 <= keys.size() && i / 4 <= keys[3]; i += 4) {
    if (keys[i] != id) continue;
    const size_t offset = keys[i + 3];
    double value = KvUndefined;
    if (keys[i + 1] == 0) value = static_cast<double>(offset);
    if (keys[i + 1] == TIFFTAG_GEOKEYDIRECTORY && offset < keys.size()) value = keys[offset];
    if (keys[i + 1] == TIFFTAG_GEODOUBLEPARAMS && offset < key_doubles.size()) {
      value = key_doubles[offset];
    }
    if (value != KvUndefined) return value;
  }
  return {};
}

std::optional<unsigned> GeoTags::code(unsigned id) const {
  const double value = key(id).value_or(KvUserDefined);
  if (!(value >= 1 && value < KvUserDefined)) return {};
  return static_cast<unsigned>(value);
}

}  // namespace isofront::io
