#include "io/mesh/output_formats.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <vector>

#include "io/text/words.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

constexpr auto kOutputFormats = std::to_array<OutputFormat>({
    {.content = Content::kValues, .extension = ".npy"},
    {.content = Content::kValues, .extension = ".txt", .is_text = true},
    {.content = Content::kMap, .extension = ".tif"},
    {.content = Content::kMap, .extension = ".tiff"},
    {.content = Content::kMap, .extension = ".gii"},
    {.content = Content::kMeshWithValues, .extension = ".ply", .layout = ply_layout},
    {.content = Content::kMeshWithValues, .extension = ".vtu", .layout = vtu_layout},
    {.content = Content::kMeshWithValues, .extension = ".vtp", .layout = vtp_layout},
    {.content = Content::kMesh, .extension = ".ply"},
    {.content = Content::kMesh, .extension = ".obj", .is_text = true},
    {.content = Content::kMatrix, .extension = ".npy"},
    {.content = Content::kMatrix, .extension = ".npz"},
    {.content = Content::kPolyline, .extension = ".obj", .is_text = true},
    {.content = Content::kPolyline, .extension = ".vtp", .is_text = true},
    {.content = Content::kPolyline, .extension = ".geojson", .is_text = true},
    {.content = Content::kPicture, .extension = ".png"},
});

}  // namespace

std::span<const OutputFormat> output_formats() { return kOutputFormats; }

const OutputFormat* find_output_format(const Path& path, Content content) {
  const std::string extension = extension_of(path);
  for (const OutputFormat& format : kOutputFormats) {
    if (format.content == content && format.extension == extension) return &format;
  }
  return nullptr;
}

const OutputFormat& output_format(const Path& path, Content content) {
  if (const OutputFormat* format = find_output_format(path, content)) return *format;
  throw UsageError(fmt::format("cannot tell the format of {}: end its name with {}", path.string(),
                               extensions_for(content)));
}

std::string extensions_for(Content content) {
  std::vector<std::string_view> extensions;
  for (const OutputFormat& format : kOutputFormats) {
    if (format.content == content) extensions.push_back(format.extension);
  }
  const std::string_view last = extensions.back();
  extensions.pop_back();
  return fmt::format("{}{}{}", fmt::join(extensions, ", "), extensions.empty() ? "" : " or ", last);
}

std::string extension_of(const Path& path) {
  std::string extension = path.extension();
  std::ranges::transform(extension, extension.begin(), to_lower);
  return extension;
}

}  // namespace isofront::io
