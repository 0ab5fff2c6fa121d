#include "core/stream/adjacency.h"

#include <numeric>

namespace isofront {

size_t Adjacency::most_bytes(const PatchFile& patches, PieceId patch, Lengths lengths) {
  const PatchInfo& info = patches[patch];
  const size_t entries = 2 * size_t{info.edges};
  const size_t indices = entries + patches.graph().export_count(patch, kVertices);
  const size_t index_bytes = info.vertices() <= UINT16_MAX ? 2 : 4;
  return info.vertices() * sizeof(uint32_t) + indices * index_bytes +
         (lengths == kWithLengths ? entries * sizeof(float) : 0) + 2 * io::kPageBytes;
}

io::Buffer Adjacency::build(const PatchMesh& patch, size_t vertices, Lengths lengths) {
  const LocalMesh& mesh = patch.mesh;
  std::vector<uint32_t> starts(vertices + 2);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    ++starts[mesh.from[e] + 2];
    ++starts[mesh.to[e] + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> neighbours(starts.back());
  std::vector<float> by_entry(lengths == kWithLengths ? neighbours.size() : 0);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    const uint32_t leaving = starts[mesh.from[e] + 1]++;
    const uint32_t arriving = starts[mesh.to[e] + 1]++;
    neighbours[leaving] = mesh.to[e];
    neighbours[arriving] = mesh.from[e];
    if (lengths == kWithLengths) by_entry[leaving] = by_entry[arriving] = mesh.length[e];
  }
  std::vector<uint32_t> exports(patch.exports.size());
  for (size_t i = 0; i < exports.size(); ++i) exports[i] = patch.exports[i];
  io::BlockBuilder builder;
  return builder.add(starts).add_indices(neighbours).add(by_entry).add_indices(exports).finish();
}

Adjacency Adjacency::read(std::span<const std::byte> block) {
  io::BlockReader reader(block);
  return {reader.next<uint32_t>(), reader.next_indices(), reader.next<float>(),
          reader.next_indices()};
}

}  // namespace isofront
