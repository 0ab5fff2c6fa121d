// The list of output formats. A file's extension chooses among those that can hold its content.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "io/mesh/field_layout.h"

namespace isofront::io {

enum class Content {
  kValues,          ///< Distances or labels alone.
  kMap,             ///< The same, to lie over the input in a viewer.
  kMeshWithValues,  ///< A mesh with its distances and labels.
  kMesh,
  kMatrix,
  kPolyline,
  kPicture
};

struct OutputFormat {
  Content content;
  std::string_view extension;
  bool is_text = false;
  /// For `kMeshWithValues`: where the bytes of the file lie.
  FieldLayout (*layout)(const FieldShape&) = nullptr;
};

std::span<const OutputFormat> output_formats();

/// Null if no format for that content has the path's extension, in either case.
const OutputFormat* find_output_format(const Path& path, Content content);
/// Likewise, but throws a `UsageError` that lists the extensions that would do.
const OutputFormat& output_format(const Path& path, Content content);

/// For messages and help: ".npy or .txt".
std::string extensions_for(Content content);

/// In lower case, with its dot.
std::string extension_of(const Path& path);

}  // namespace isofront::io
