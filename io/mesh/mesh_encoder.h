// A triangle mesh as the bytes of a PLY or OBJ file: the header, the points, then the triangles.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "io/mesh/mesh_types.h"
#include "io/system/file.h"

namespace isofront::io {

/// Both formats read back to the same doubles. Thread-safe.
class MeshEncoder {
 public:
  /// "v", three numbers of up to 24 characters after a space each, and a line feed.
  static constexpr size_t kMostRecordBytes = 77;

  /// Binary little-endian PLY or OBJ, by the extension of `path`; any other is a `UsageError`.
  explicit MeshEncoder(const Path& path);

  [[nodiscard]] std::string header(uint64_t vertices, uint64_t triangles) const;
  /// The size of the records: exact for PLY, and for OBJ that with 17 digits a coordinate.
  [[nodiscard]] uint64_t expected_bytes(uint64_t vertices, uint64_t triangles) const;

  /// These write at `out`, and return where they stopped.
  char* encode(std::span<const Point> points, char* out) const;
  char* encode(std::span<const Triangle> triangles, char* out) const;

 private:
  bool text_;
};

}  // namespace isofront::io
