#include "core/stream/adjacency.h"

#include <algorithm>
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
  io::Buffer page;
  const auto fill = [&]<class Index>(Index /*width*/, auto from, auto to) {
    for (size_t e = 0; e < mesh.edges(); ++e) {
      ++starts[from[e] + 2];
      ++starts[to[e] + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    io::BlockBuilder builder;
    builder.add_room<uint32_t>(starts.size()).template add_room<Index>(starts.back());
    builder.add_room<float>(lengths == kWithLengths ? starts.back() : 0);
    page = builder.add_indices(patch.exports).finish();
    io::BlockFiller rooms(page);
    const auto next = rooms.next<uint32_t>();
    const auto neighbours = rooms.next<Index>();
    const auto by_entry = rooms.next<float>();
    std::ranges::copy(starts, next.begin());
    for (size_t e = 0; e < mesh.edges(); ++e) {
      const uint32_t a = from[e];
      const uint32_t b = to[e];
      const uint32_t leaving = next[a + 1]++;
      const uint32_t arriving = next[b + 1]++;
      neighbours[leaving] = b;
      neighbours[arriving] = a;
      if (lengths == kWithLengths) by_entry[leaving] = by_entry[arriving] = mesh.length[e];
    }
  };
  if (vertices > UINT16_MAX) {
    fill(uint32_t{}, mesh.from, mesh.to);
  } else {
    io::with_indices([&](auto from, auto to) { fill(uint16_t{}, from, to); }, mesh.from, mesh.to);
  }
  return page;
}

Adjacency Adjacency::read(std::span<const std::byte> block) {
  io::BlockReader reader(block);
  return {reader.next<uint32_t>(), reader.next_indices(), reader.next<float>(),
          reader.next_indices()};
}

}  // namespace isofront
