// Meshes whose geodesic distances mathematics gives, and the measures of a result's error.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "bench/reference/mesh.h"
#include "tests/support/files.h"

namespace isofront::test {

using reference::Mesh;

enum class Diagonal { kRising, kFalling };

/// Vertex y·columns + x is at (x, y, 0). Rising diagonals point away from vertex 0.
Mesh grid(uint32_t columns, uint32_t rows, Diagonal diagonal = Diagonal::kRising);

/// The unit sphere: an icosahedron whose faces are quartered `depth` times (10·4^depth + 2
/// vertices).
Mesh sphere(unsigned depth);

/// An open tube along z whose edges, but for the diagonals, have length 1. Vertex z·around + i is
/// the ith of ring z.
Mesh cylinder(uint32_t around, uint32_t rings);

/// A closed, flat lens over a rhombus. Both its sheets flip to an edge between the same two
/// vertices.
Mesh thin_lens();

/// The true distances from the nearest of `sources`, on a flat convex mesh.
std::vector<double> plane_distances(const Mesh& mesh, const std::vector<uint32_t>& sources = {0});
/// Along great circles of the smooth sphere.
std::vector<double> sphere_distances(const Mesh& mesh, uint32_t source = 0);
/// From vertex 0 of `cylinder(around, rings)`, which unrolls to a plane.
std::vector<double> cylinder_distances(uint32_t around, uint32_t rings);

/// Binary PLY, with coordinates in doubles. Returns `path`.
std::filesystem::path write_ply(const std::filesystem::path& path, const Mesh& mesh);

/// Both are infinite if the sizes differ, or if a value is NaN or wrongly infinite or finite.
struct Errors {
  /// The paper's: Σ |d − d*| / d* where d* > 0, over the number of vertices.
  double mean_relative = 0;
  /// The largest |d − d*| as a share of the largest finite d*.
  double largest = 0;
};
Errors errors(std::span<const double> distances, std::span<const double> exact);
Errors errors(std::span<const float> distances, std::span<const double> exact);

/// The largest |d − d*| / d*. It is infinite unless the two agree where either is 0 or infinite.
double worst_error(std::span<const float> distances, std::span<const double> exact);

}  // namespace isofront::test
