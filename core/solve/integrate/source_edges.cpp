#include "core/solve/integrate/source_edges.h"

namespace isofront {

std::vector<SourceEdge> find_source_edges(PagedStream& levels, PieceId block,
                                          std::span<const float> phi) {
  const BlockInfo& info = levels.blocks[block];
  std::vector<SourceEdge> ways(info.sources + info.beside_sources);
  if (ways.empty()) return ways;
  for (uint32_t slot = 0; const Seed& seed : levels.seeds(block)) {
    ways[slot] = {seed.distance, slot};
    ++slot;
  }
  const auto offer = [&](uint32_t source, uint32_t slot, float length) {
    if (phi[source] == 0 && slot < ways.size() && length < ways[slot].length) {
      ways[slot] = {length, source};
    }
  };
  const auto part = levels.meshes.read(block);
  const LocalMesh& mesh = part.mesh;
  for (size_t e = 0; e < info.inner_edges; ++e) {
    offer(mesh.from[e], mesh.to[e], mesh.length[e]);
    offer(mesh.to[e], mesh.from[e], mesh.length[e]);
  }
  return ways;
}

}  // namespace isofront
