#include "core/ingest/arrays.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace isofront {
namespace {

constexpr size_t kRecordsPerAdvance = 1 << 16;

void check_sizes(const MeshView& arrays) {
  if (arrays.positions.size() % 3 != 0 || arrays.triangles.size() % 3 != 0) {
    throw UsageError(fmt::format("{} coordinates and {} corners do not both come in threes",
                                 arrays.positions.size(), arrays.triangles.size()));
  }
  if (arrays.triangles.empty()) throw UsageError("the mesh has no faces");
  if (arrays.positions.size() / 3 > kMostVertices) {
    throw UsageError(fmt::format("the mesh has more than {} vertices", kMostVertices));
  }
}

[[noreturn]] void refuse_corner(const MeshView& arrays, size_t corner) {
  const auto vertices = static_cast<int64_t>(arrays.positions.size() / 3);
  const auto [least, most] = std::ranges::minmax(arrays.triangles);
  throw OutOfRange(
      fmt::format("face {} names vertex {}, but the mesh has {} vertices, numbered from 0{}",
                  corner / 3, arrays.triangles[corner], vertices,
                  least > 0 && most == vertices ? "; the faces look 1-based, so subtract 1" : ""));
}

}  // namespace

void spill_arrays(const MeshView& arrays, SpilledMesh& mesh, Workspace& work) {
  check_sizes(arrays);
  const size_t vertices = arrays.positions.size() / 3;
  const size_t triangles = arrays.triangles.size() / 3;
  work.expect((vertices + triangles) / kRecordsPerAdvance);

  for (size_t v = 0; v < vertices; ++v) {
    Point point;
    std::ranges::copy(arrays.positions.subspan(3 * v, 3), point.begin());
    if (!std::ranges::all_of(point, [](double x) { return std::isfinite(x); })) {
      throw UsageError(fmt::format("vertex {} is at ({}, {}, {}), which is not finite", v, point[0],
                                   point[1], point[2]));
    }
    mesh.points.push(point);
    if (v % kRecordsPerAdvance == 0) work.advance();
  }
  for (size_t t = 0; t < triangles; ++t) {
    Triangle triangle;
    for (size_t i = 0; i < 3; ++i) {
      const auto corner = static_cast<uint64_t>(arrays.triangles[3 * t + i]);
      if (corner >= vertices) refuse_corner(arrays, 3 * t + i);
      triangle[i] = static_cast<FileId>(corner);
    }
    mesh.triangles.push(triangle);
    if (t % kRecordsPerAdvance == 0) work.advance();
  }
}

}  // namespace isofront
