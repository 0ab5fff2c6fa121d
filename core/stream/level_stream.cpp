#include "core/stream/level_stream.h"

#include <algorithm>

namespace isofront {

io::PackedBlock LevelStream::pack_summary(const StreamSummary& summary, const Sources& sources,
                                          std::span<const Seed> point_seeds,
                                          std::span<const BlockInfo> blocks,
                                          const PieceGraph& graph) {
  io::BlockBuilder builder;
  graph.write(builder.add_record(summary).add(sources.vertices).add(blocks));
  builder.add(sources.points).add(point_seeds);
  return {builder, false};
}

LevelStream::LevelStream(io::File file, const MeshStore& store, bool of_ball)
    : file_(std::move(file)), id_limit_(of_ball ? UINT32_MAX : store.vertices()) {
  file_.read_summary([&](io::BlockReader& reader) {
    summary_ = reader.next_record<StreamSummary>();
    io::require(summary_.store_fingerprint == store.scale_file().fingerprint(),
                "it does not belong with the cache's other files");
    const auto sources = reader.next<uint64_t>();
    sources_ = {{sources.begin(), sources.end()}, summary_.boundary_sources != 0};
    const auto blocks = reader.next<BlockInfo>();
    blocks_.assign(blocks.begin(), blocks.end());
    graph_ = PieceGraph::read(reader);
    if (file_.version() >= 2) {
      const auto points = reader.next<Point>();
      sources_.points.assign(points.begin(), points.end());
      const auto seeds = reader.next<Seed>();
      point_seeds_.assign(seeds.begin(), seeds.end());
    }
    io::require(std::ranges::all_of(sources, [&](uint64_t v) { return v < store.vertices(); }) &&
                    std::ranges::all_of(point_seeds_,
                                        [](const Seed& seed) {
                                          return seed.label >= 0 && seed.distance >= 0 &&
                                                 seed.distance < kCold;
                                        }),
                "a source has no place in the mesh");
    io::require(graph_.size() == count() && kParts * count() + 1 == file_.count(),
                "its summary miscounts its blocks");
    for (PieceId b = 0; b < count(); ++b) {
      const BlockInfo& info = blocks_[b];
      io::require(graph_.import_count(b, kVertices) == info.halo &&
                      graph_.import_count(b, kEdges) + info.inner_edges == info.edges &&
                      uint64_t{info.sources} + info.beside_sources <= info.owned &&
                      info.mean_length > 0,
                  "a block does not match its interfaces");
    }
  });
}

size_t LevelStream::table_bytes() const {
  return file_.table_bytes() + count() * sizeof(BlockInfo) + graph_.table_bytes() +
         point_seeds_.size() * sizeof(Seed);
}

size_t LevelStream::task_bytes(size_t (*allocates)(const BlockInfo&)) const {
  size_t most = 0;
  for (size_t b = 0; b < count(); ++b) {
    const size_t mapped =
        file_.footprint(kParts * b + kStencil) + file_.footprint(kParts * b + kMesh);
    // While a block is unpacked, its stored copy is resident too.
    most = std::max(most, 2 * mapped + (allocates != nullptr ? allocates(blocks_[b]) : 0));
  }
  return most;
}

io::PagedBlocks<BlockStencil> LevelStream::stencils(io::Pager& pager) const {
  return {pager, {file_, count(), kStencil, kParts}, [this](size_t b, const BlockStencil& block) {
            check_stencil(block.stencil);
            io::require(block.stencil.slots() == blocks_[b].slots() &&
                            block.stencil.own_slots() == blocks_[b].own_slots() &&
                            block.exports.size() == graph_.export_count(b, kVertices) &&
                            block.exports.all_below(blocks_[b].owned),
                        "a stencil does not match its summary");
          }};
}

io::PagedBlocks<BlockMesh> LevelStream::meshes(io::Pager& pager) const {
  return {pager, {file_, count(), kMesh, kParts}, [this](size_t b, const BlockMesh& block) {
            const BlockInfo& info = blocks_[b];
            block.mesh.check(info.slots());
            io::require(block.mesh.edges() == info.edges && block.mesh.faces() == info.faces &&
                            block.exports.size() == graph_.export_count(b, kEdges) &&
                            block.exports.all_below(info.inner_edges),
                        "a block's mesh does not match its summary");
          }};
}

io::PagedBlocks<FileIds> LevelStream::file_ids(io::Pager& pager) const {
  return {pager, {file_, count(), kIds, kParts}, [this](size_t b, const FileIds& ids) {
            ids.check(blocks_[b].owned, id_limit_);
          }};
}

}  // namespace isofront
