#include "io/raster/units.h"

#include <fmt/format.h>
#include <geokeys.h>
#include <geovalues.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/arrays/decoders.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

struct EpsgUnit {
  uint16_t code;
  double size;
  char name[48];  // Not a pointer, which the loader would have to relocate at every start.
};

struct EpsgSystem {
  uint16_t code;
  uint16_t unit;
};

#include <epsg_tables.inc>  // Written by tools/cmake/epsg_units.py.

MapUnit unit_with_code(unsigned code) {
  const auto* unit = std::ranges::find(kEpsgUnits, code, &EpsgUnit::code);
  if (unit == std::end(kEpsgUnits)) {
    throw FormatError(
        fmt::format("its unit, EPSG:{}, is unknown; reproject it with gdalwarp", code));
  }
  return {unit->size, unit->name};
}

/// From the key for the unit, or else from the system's code.
std::optional<MapUnit> stated_unit(const GeoTags& tags, geokey_t unit_key, geokey_t system_key,
                                   geounits_t usual) {
  if (const auto unit = tags.code(unit_key)) return unit_with_code(*unit);
  const std::optional<unsigned> code = tags.code(system_key);
  if (!code) return {};
  const auto* system = std::ranges::find(kEpsgSystems, *code, &EpsgSystem::code);
  return unit_with_code(system == std::end(kEpsgSystems) ? unsigned{usual} : system->unit);
}

std::optional<MapUnit> user_defined_unit(const GeoTags& tags, geokey_t unit_key,
                                         geokey_t size_key) {
  const double size = tags.key(size_key).value_or(0);
  if (tags.code(unit_key) || !(size > 0) || std::isinf(size)) return {};
  return MapUnit{size, "user-defined unit"};
}

}  // namespace

bool is_geographic(const GeoTags& tags) {
  if (const auto model = tags.code(GTModelTypeGeoKey)) return *model == ModelTypeGeographic;
  return tags.key(GeographicTypeGeoKey) && !tags.key(ProjectedCSTypeGeoKey) &&
         !tags.key(ProjLinearUnitsGeoKey) && !tags.key(ProjCoordTransGeoKey);
}

std::optional<MapUnit> horizontal_unit(const GeoTags& tags) {
  if (is_geographic(tags)) {
    if (auto unit = user_defined_unit(tags, GeogAngularUnitsGeoKey, GeogAngularUnitSizeGeoKey)) {
      return unit;
    }
    return stated_unit(tags, GeogAngularUnitsGeoKey, GeographicTypeGeoKey, Angular_Degree)
        .value_or(unit_with_code(Angular_Degree));
  }
  if (auto unit = user_defined_unit(tags, ProjLinearUnitsGeoKey, ProjLinearUnitSizeGeoKey))
    return unit;
  return stated_unit(tags, ProjLinearUnitsGeoKey, ProjectedCSTypeGeoKey, Linear_Meter);
}

std::optional<MapUnit> vertical_unit(const GeoTags& tags, std::string_view band_unit) {
  constexpr unsigned kCentimetre = 1033;
  constexpr unsigned kMillimetre = 1025;
  constexpr unsigned kKilometre = 9036;
  constexpr std::array<std::pair<std::string_view, unsigned>, 14> kWords{
      {{"m", Linear_Meter},
       {"metre", Linear_Meter},
       {"metres", Linear_Meter},
       {"meter", Linear_Meter},
       {"meters", Linear_Meter},
       {"ft", Linear_Foot},
       {"foot", Linear_Foot},
       {"feet", Linear_Foot},
       {"us survey foot", Linear_Foot_US_Survey},
       {"us-ft", Linear_Foot_US_Survey},
       {"ftus", Linear_Foot_US_Survey},
       {"cm", kCentimetre},
       {"mm", kMillimetre},
       {"km", kKilometre}}};
  for (const auto& [word, code] : kWords) {
    if (spells(band_unit, word)) return unit_with_code(code);
  }
  return stated_unit(tags, VerticalUnitsGeoKey, VerticalCSTypeGeoKey, Linear_Meter);
}

}  // namespace isofront::io
