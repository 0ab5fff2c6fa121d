// The arrays of a GIFTI file (GIFTI Surface Data Format, version 1.0).
#pragma once

#include <optional>
#include <string>

#include "io/arrays/stored_array.h"

namespace isofront::io {

struct GiftiArray {
  StoredArray values;
  uint64_t rows = 0;
  uint64_t columns = 1;
  bool column_major = false;
  /// It claims column-major order, but is text with a row on each line, and is read as such.
  bool order_in_doubt = false;
};

/// Only the first array of each role is decoded.
struct GiftiRole {
  std::optional<GiftiArray> first;
  uint64_t count = 0;
};

struct GiftiDocument {
  GiftiRole points;
  GiftiRole triangles;
  GiftiRole maps;               ///< Every other intent.
  bool has_node_index = false;  ///< The maps cover only the vertices that it lists.
  std::string structure;        ///< AnatomicalStructurePrimary, such as "CortexLeft".
};

enum class GiftiContent { kSurface, kMap };

bool is_gifti(std::string_view head);

/// Decodes the `wanted` arrays into `store`. External data must lie beside the source.
GiftiDocument parse_gifti(ByteSource& source, GiftiContent wanted, ArrayStore& store,
                          const Scratch& scratch);

}  // namespace isofront::io
