#include "core/geometry/local_mesh.h"

#include <algorithm>
#include <cmath>

namespace isofront {
namespace {

/// The least edge weight. It lets heat and integration cross every edge, also one that faces two
/// right angles or that could not be flipped.
constexpr float kLeastWeight = 1e-6F;
/// Float lengths resolve no height below about this share of a face's sides.
constexpr double kLeastHeight = 1e-7;

}  // namespace

LocalMesh LocalMesh::read(io::BlockReader& reader) {
  LocalMesh mesh;
  mesh.from = reader.next_indices();
  mesh.to = reader.next_indices();
  mesh.length = reader.next<float>();
  for (Indices& side : mesh.sides) side = reader.next_indices();
  return mesh;
}

void LocalMesh::check(size_t vertices) const {
  io::require(from.size() == edges() && to.size() == edges() && from.all_below(vertices) &&
                  to.all_below(vertices),
              "an edge has no vertex");
  size_t positive = 0;
  for (const float l : length) positive += l > 0 ? 1 : 0;
  io::require(positive == edges(), "an edge has no length");
  for (const Indices& side : sides) {
    io::require(side.size() == faces() && side.all_below(edges()), "a face has no edge");
  }
}

void LocalMeshData::write(io::BlockBuilder& builder) const {
  builder.add_indices(from).add_indices(to).add(length);
  for (const auto& side : sides) builder.add_indices(side);
}

std::vector<float> cotan_weights(const LocalMesh& mesh) {
  // A few faces at a time, so that the square roots in the middle run as vectors.
  constexpr size_t kRun = 256;
  std::array<std::array<float, kRun>, 3> values{};
  std::vector<float> weights(mesh.edges());
  for (size_t first = 0; first < mesh.faces(); first += kRun) {
    const size_t count = std::min(kRun, mesh.faces() - first);
    for (size_t i = 0; i < 3; ++i) {
      const Indices side = mesh.sides[i];
      for (size_t f = 0; f < count; ++f) values[i][f] = mesh.length[side[first + f]];
    }
#pragma omp simd
    for (size_t f = 0; f < count; ++f) {
      const double a = values[0][f];
      const double b = values[1][f];
      const double c = values[2][f];
      const double squares = a * a + b * b + c * c;
      const double heron = (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c);  // (4 area)²
      const double least = kLeastHeight * kLeastHeight * squares * squares;
      const double scale = 0.5 / std::sqrt(heron > least ? heron : least);
      values[0][f] = static_cast<float>((squares - 2 * a * a) * scale);
      values[1][f] = static_cast<float>((squares - 2 * b * b) * scale);
      values[2][f] = static_cast<float>((squares - 2 * c * c) * scale);
    }
    for (size_t i = 0; i < 3; ++i) {
      const Indices side = mesh.sides[i];
      for (size_t f = 0; f < count; ++f) weights[side[first + f]] += values[i][f];
    }
  }
  for (float& weight : weights) weight = std::max(weight, kLeastWeight);
  return weights;
}

std::vector<uint8_t> used_vertices(const LocalMesh& mesh, size_t vertices) {
  std::vector<uint8_t> used(vertices);
  uint8_t* const marks =
      used.data();  // Local copies, because a store through a byte pointer may alias the originals.
  for (const Indices ends : {mesh.from, mesh.to}) {
    for (size_t e = 0; e < ends.size(); ++e) marks[ends[e]] = 1;
  }
  return used;
}

std::vector<uint32_t> faces_per_edge(const LocalMesh& mesh) {
  std::vector<uint32_t> counts(mesh.edges());
  for (const Indices& side : mesh.sides) {
    for (size_t f = 0; f < mesh.faces(); ++f) ++counts[side[f]];
  }
  return counts;
}

}  // namespace isofront
