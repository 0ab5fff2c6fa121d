#include "io/raster/proj_string.h"

#include <dlfcn.h>
#include <geo_normalize.h>
#include <geo_simpletags.h>
#include <xtiffio.h>

#include <memory>

#include "io/xml/parse_xml.h"

namespace isofront::io {
namespace {

constexpr const char* kGeotiffLibrary = "libgeotiff.so.5";
/// What the libraries and PROJ's database add to the resident size, as measured on Debian 12.
constexpr size_t kGeotiffLibraryBytes = 16 * kMiB;

/// The functions of libgeotiff that are needed.
struct GeotiffLibrary {
  template <class Function>
  Function* find(Function* /*type*/, const char* name) {
    void* const address = handle == nullptr ? nullptr : dlsym(handle, name);
    complete = complete && address != nullptr;
    return reinterpret_cast<Function*>(address);
  }

  void* handle = dlopen(kGeotiffLibrary, RTLD_LAZY | RTLD_LOCAL);
  bool complete = true;
#define ISOFRONT_FIND(name) find(static_cast<decltype(&(name))>(nullptr), #name)
  decltype(&ST_Create) create_tags = ISOFRONT_FIND(ST_Create);
  decltype(&ST_SetKey) set_tag = ISOFRONT_FIND(ST_SetKey);
  decltype(&ST_Destroy) free_tags = ISOFRONT_FIND(ST_Destroy);
  decltype(&GTIFNewSimpleTags) read_keys = ISOFRONT_FIND(GTIFNewSimpleTags);
  decltype(&GTIFFree) free_keys = ISOFRONT_FIND(GTIFFree);
  decltype(&GTIFGetDefn) define = ISOFRONT_FIND(GTIFGetDefn);
  decltype(&GTIFGetProj4Defn) to_text = ISOFRONT_FIND(GTIFGetProj4Defn);
  decltype(&GTIFFreeMemory) free_text = ISOFRONT_FIND(GTIFFreeMemory);
#undef ISOFRONT_FIND
};

/// Takes a copy of the tags, since libgeotiff's arguments are not const.
std::string ask_libgeotiff(const GeotiffLibrary& library, GeoTags tags) {
  const std::unique_ptr<ST_TIFF, decltype(&ST_Destroy)> file(library.create_tags(),
                                                             library.free_tags);
  const auto set = [&](int tag, int type, auto& values) {
    if (values.empty()) return;
    library.set_tag(file.get(), tag, static_cast<int>(values.size()), type, values.data());
  };
  tags.key_text += '\0';
  set(TIFFTAG_GEOKEYDIRECTORY, STT_SHORT, tags.keys);
  set(TIFFTAG_GEODOUBLEPARAMS, STT_DOUBLE, tags.key_doubles);
  set(TIFFTAG_GEOASCIIPARAMS, STT_ASCII, tags.key_text);

  const std::unique_ptr<GTIF, decltype(&GTIFFree)> keys(library.read_keys(file.get()),
                                                        library.free_keys);
  GTIFDefn definition{};
  if (!keys || library.define(keys.get(), &definition) == 0) return "";
  const std::unique_ptr<char, decltype(&GTIFFreeMemory)> text(library.to_text(&definition),
                                                              library.free_text);
  return std::string(without_margins(text ? text.get() : ""));
}

}  // namespace

ProjString proj_string(const GeoTags& tags, Budget& budget) {
  const bool whole = tags.keys.size() >= 4 && tags.keys.size() / 4 > tags.keys[3];
  if (!whole || !tags.key(GeographicTypeGeoKey)) return {.obstacle = "the raster has none"};
  if (budget.available() < kGeotiffLibraryBytes) return {.obstacle = "that needs more --memory"};
  const Grant grant = budget.take(kGeotiffLibraryBytes, "libgeotiff");
  static const GeotiffLibrary library;
  if (!library.complete) return {.obstacle = "libgeotiff is not installed"};
  std::string text = ask_libgeotiff(library, tags);
  if (text.find("+proj=") == std::string::npos) return {.obstacle = "libgeotiff does not know it"};
  return {std::move(text)};
}

}  // namespace isofront::io
