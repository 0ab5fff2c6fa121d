#include "io/mesh/mesh_encoder.h"

#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <cstring>

#include "io/mesh/output_formats.h"

namespace isofront::io {
namespace {

static_assert(std::endian::native == std::endian::little);

/// `to_chars` gives the shortest digits that read back to the same double.
template <class Number>
char* put_line(char keyword, const std::array<Number, 3>& numbers, char* out) {
  constexpr size_t kLongestNumber = 24;
  *out++ = keyword;
  for (const Number number : numbers) {
    *out++ = ' ';
    out = std::to_chars(out, out + kLongestNumber, number).ptr;
  }
  *out++ = '\n';
  return out;
}

}  // namespace

MeshEncoder::MeshEncoder(const Path& path) : text_(output_format(path, Content::kMesh).is_text) {}

std::string MeshEncoder::header(uint64_t vertices, uint64_t triangles) const {
  if (text_) return fmt::format("# {} vertices, {} triangles\n", vertices, triangles);
  return fmt::format(
      "ply\nformat binary_little_endian 1.0\n"
      "element vertex {}\nproperty double x\nproperty double y\nproperty double z\n"
      "element face {}\nproperty list uchar uint vertex_indices\nend_header\n",
      vertices, triangles);
}

uint64_t MeshEncoder::expected_bytes(uint64_t vertices, uint64_t triangles) const {
  if (!text_) return vertices * sizeof(Point) + triangles * (1 + sizeof(Triangle));
  constexpr size_t kCoordinateBytes = std::size("-0.12345678901234567");
  return vertices * (2 + 3 * kCoordinateBytes) +
         triangles * (2 + 3 * (std::to_string(vertices).size() + 1));
}

char* MeshEncoder::encode(std::span<const Point> points, char* out) const {
  if (!text_) {
    std::memcpy(out, points.data(), points.size_bytes());
    return out + points.size_bytes();
  }
  for (const Point& point : points) out = put_line('v', point, out);
  return out;
}

char* MeshEncoder::encode(std::span<const Triangle> triangles, char* out) const {
  for (const Triangle& triangle : triangles) {
    if (text_) {
      const auto number = [&](size_t i) { return static_cast<uint32_t>(triangle[i]) + 1; };
      out = put_line('f', std::array{number(0), number(1), number(2)}, out);
    } else {
      *out++ = 3;
      std::memcpy(out, triangle.data(), sizeof triangle);
      out += sizeof triangle;
    }
  }
  return out;
}

}  // namespace isofront::io
