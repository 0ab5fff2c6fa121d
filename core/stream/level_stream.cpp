#include "core/stream/level_stream.h"

#include <algorithm>

#include "core/kernels/heat_kernels.h"

namespace isofront {

io::PackedBlock LevelStream::pack_summary(const StreamSummary& summary, const Sources& sources,
                                          std::span<const Seed> point_seeds,
                                          std::span<const BlockInfo> blocks,
                                          const PieceGraph& graph) {
  io::BlockBuilder builder;
  graph.write(builder.add_record(summary).add(sources.vertices).add(blocks));
  builder.add(sources.points).add(point_seeds).add_record(kDefaultSharpness);
  return {builder, false};
}

LevelStream::LevelStream(io::File file, const MeshStore& store, bool has_cost)
    : file_(std::move(file)), store_(store), has_cost_(has_cost) {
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
    if (!has_blocks()) return;
    sharpness_ = reader.next_record<float>();
    check_blocks();
  });
}

void LevelStream::check_blocks() const {
  io::require(graph_.size() == count() && kParts * count() + 1 == file_.count(),
              "its summary miscounts its blocks");
  const PatchFile& patches = store_.patches();
  for (PieceId b = 0; b < count(); ++b) {
    const BlockInfo& info = blocks_[b];
    io::require(info.patch < patches.count() && info.owned <= patches[info.patch].owned,
                "a block has no patch");
    io::require(graph_.import_count(b, kVertices) == info.halo &&
                    graph_.import_count(b, kEdges) + info.inner_edges == info.edges &&
                    uint64_t{info.sources} + info.beside_sources <= info.owned &&
                    info.mean_length > 0,
                "a block does not match its interfaces");
  }
}

size_t LevelStream::table_bytes() const {
  return file_.table_bytes() + count() * sizeof(BlockInfo) + graph_.table_bytes() +
         point_seeds_.size() * sizeof(Seed);
}

size_t LevelStream::mesh_bytes(size_t block) const {
  const size_t exports =
      size_t{graph_.export_count(block, kVertices)} + graph_.export_count(block, kEdges);
  return BlockMesh::most_bytes(blocks_[block], exports, has_cost_);
}

size_t LevelStream::task_bytes(size_t (*allocates)(const BlockInfo&)) const {
  size_t most = 0;
  for (size_t b = 0; b < count() && has_blocks(); ++b) {
    const size_t patch = store_.patches().file().footprint(blocks_[b].patch);
    const size_t stencil = file_.footprint(kParts * b + kStencil);
    // The patch is resident only while the mesh is built, and a block that is being unpacked has
    // a second copy.
    const size_t loading = 2 * (std::max(patch, stencil) + file_.footprint(kParts * b + kLayout));
    most = std::max(most, stencil + mesh_bytes(b) + std::max(loading, allocates(blocks_[b])));
  }
  return most;
}

io::PagedBlocks<BlockStencil> LevelStream::stencils(io::Pager& pager) const {
  return {pager, {file_, count(), kStencil, kParts}, [this](size_t b, const BlockStencil& block) {
            check_stencil(block.stencil);
            io::require(block.stencil.slots() == blocks_[b].slots() &&
                            block.stencil.own_slots() == blocks_[b].own_slots() &&
                            block.log_mass.size() == blocks_[b].own_slots() &&
                            block.exports.size() == graph_.export_count(b, kVertices) &&
                            block.exports.all_below(blocks_[b].owned),
                        "a stencil does not match its summary");
          }};
}

io::PagedBlocks<BlockLayout> LevelStream::layouts(io::Pager& pager) const {
  return {pager, {file_, count(), kLayout, kParts}, [this](size_t b, const BlockLayout& layout) {
            const PatchInfo& patch = store_.patches()[blocks_[b].patch];
            layout.check(blocks_[b], patch.vertices(), patch.edges, patch.faces);
            io::require(layout.vertex_exports.size() == graph_.export_count(b, kVertices) &&
                            layout.edge_exports.size() == graph_.export_count(b, kEdges) &&
                            layout.levels.back().level < summary_.levels &&
                            layout.cost.empty() != has_cost_,
                        "a block does not match its summary");
          }};
}

}  // namespace isofront
