// A patch's neighbours by vertex, for the searches that spread from the sources.
#pragma once

#include "core/store/patch_file.h"

namespace isofront {

struct Adjacency {
  enum Lengths : bool { kWithoutLengths, kWithLengths };

  std::span<const uint32_t> starts;
  Indices neighbours;
  std::span<const float> lengths;  ///< Like `neighbours`, or empty.
  Indices exports;

  static size_t most_bytes(const PatchFile& patches, PieceId patch, Lengths lengths);
  static io::Buffer build(const PatchMesh& patch, size_t vertices, Lengths lengths);
  static Adjacency read(std::span<const std::byte> block);
};

}  // namespace isofront
