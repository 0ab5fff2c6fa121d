// A PLY file's header (Turk, "The PLY Polygon File Format"), and what each property is for.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/bytes/byte_source.h"

namespace isofront::io {

inline constexpr size_t kMostPlyHeaderBytes = 64 * kMiB;
inline constexpr size_t kMostPlyDeclarations = 4096;

enum class PlyType : uint8_t {
  kInt8,
  kUint8,
  kInt16,
  kUint16,
  kInt32,
  kUint32,
  kInt64,
  kUint64,
  kFloat32,
  kFloat64,
};

/// Calls `visit` with a zero of the C++ type.
template <class Visit>
auto with_type(PlyType type, Visit visit) {
  switch (type) {
    // clang-format off
    case PlyType::kInt8: return visit(int8_t{});
    case PlyType::kUint8: return visit(uint8_t{});
    case PlyType::kInt16: return visit(int16_t{});
    case PlyType::kUint16: return visit(uint16_t{});
    case PlyType::kInt32: return visit(int32_t{});
    case PlyType::kUint32: return visit(uint32_t{});
    case PlyType::kInt64: return visit(int64_t{});
    case PlyType::kUint64: return visit(uint64_t{});
    case PlyType::kFloat32: return visit(float{});
    default: return visit(double{});
      // clang-format on
  }
}

inline size_t size_of(PlyType type) {
  return with_type(type, [](auto zero) { return sizeof zero; });
}

struct PlyProperty {
  /// The first three are also indices into a point.
  enum Role : uint8_t { kX, kY, kZ, kFace, kStrips, kUnused };

  PlyType type = PlyType::kUint8;
  std::optional<PlyType> count_type;  ///< Of a list.
  Role role = kUnused;

  /// The type of the first value in the file.
  [[nodiscard]] PlyType leading_type() const { return count_type.value_or(type); }
};

struct PlyElement {
  std::string name;  ///< Quoted, for messages.
  uint64_t count = 0;
  std::vector<PlyProperty> properties;
  bool is_vertex = false;
};

struct PlyHeader {
  std::optional<std::endian> byte_order;  ///< None for ASCII.
  std::vector<PlyElement> elements;       ///< Those that have any data.
  uint64_t vertices = 0;
  uint64_t lines = 0;
};

/// Consumes the header, and leaves the source at the first byte of data.
PlyHeader read_ply_header(ByteSource& source);

}  // namespace isofront::io
