#include "core/geometry/local_mesh.h"

namespace isofront {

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
  uint32_t failed = 0;
  for (const float l : length) failed |= l > 0 ? 0 : 1;
  io::require(failed == 0, "an edge has no length");
  for (const Indices& side : sides) {
    io::require(side.size() == faces() && side.all_below(edges()), "a face has no edge");
  }
}

void LocalMeshData::write(io::BlockBuilder& builder) const {
  builder.add_indices(from).add_indices(to).add(length);
  for (const auto& side : sides) builder.add_indices(side);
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
