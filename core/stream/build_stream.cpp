#include "core/stream/build_stream.h"

#include <algorithm>
#include <cmath>

#include "core/stream/cut_block.h"
#include "core/stream/levels.h"

namespace isofront {
namespace {

/// Cutting a block that is a whole patch needs more than the search for the levels.
constexpr PatchTask kCutBlockTask{.per_vertex = 56, .per_edge = 64, .per_face = 24};
/// Scratch disk for the fields of a stream's vertices.
constexpr uint64_t kStreamScratchPerVertex = 24;
/// A block's entries in the file's directory, the summary and the interfaces, in growing vectors.
constexpr size_t kTableBytesPerBlock = 512;
/// How many blocks a patch is cut into, with some to spare.
constexpr size_t kBlocksPerPatch = 5;

/// Sums the blocks' level sizes, holding one band's at a time.
class LevelTally {
 public:
  void add(Range band, const CutBlock& block, StreamSummary& summary) {
    if (sizes_.empty() || band.begin != first_) sizes_.assign(band.size(), 0);
    first_ = band.begin;
    uint64_t level = block.info.first_level;
    for (const uint32_t size : block.level_sizes) {
      summary.widest_level = std::max(summary.widest_level, sizes_[level++ - first_] += size);
    }
    summary.levels = std::max(summary.levels, level);
  }

 private:
  uint32_t first_ = 0;
  std::vector<uint64_t> sizes_;
};

io::File write_stream(const MeshStore& store, const Sources& sources, io::BlockWriter writer,
                      bool compress, double reach, const Costs* costs, Workspace& work) {
  const PatchFile& patches = store.patches();
  check_sources(sources, store.vertices());
  work.begin_stage("levels");
  std::vector<Seed> point_seeds = seeds_of_points(store, sources, work);
  if (costs != nullptr) costs->weigh(point_seeds);
  work.expect(3 * patches.count());  // Finding the sources, the search, and the bands.
  const io::Grant seeds = work.budget().take(point_seeds.size() * sizeof(Seed), "the sources");

  Scheduler scheduler(patches.graph(), patches.task_bytes(kCutBlockTask), work);
  const Levels found = find_levels(store, sources, std::move(point_seeds),
                                   reach / store.summary().unit, costs, scheduler);
  const Field<uint32_t>& levels = found.of_patches;
  const Bands bands(patches, *levels, scheduler);
  const std::vector<BlockPlace>& places = bands.blocks();

  if (found.ball) {  // Only now is its size known.
    io::require_disk(work.scratch().directory,
                     bands.vertices() * (kStreamDiskPerVertex + kStreamScratchPerVertex),
                     "the solve");
  }

  work.begin_stage("blocks", places.size());
  const io::Grant tables = scheduler.take(places.size() * kTableBytesPerBlock, "block tables");
  auto meshes = patches.meshes(scheduler.pager());
  auto scales = store.scales(scheduler.pager());
  auto file_ids = store.file_ids(scheduler.pager());
  const auto prefetch = [&](PieceId p) {
    meshes.prefetch(p);
    scales.prefetch(p);
    levels->prefetch(p);
    if (p < store.first_steiner_patch()) file_ids.prefetch(p);
  };
  const auto cut = [&](PieceId block) {
    const PieceId p = places[block].patch;
    const auto mesh = meshes.read(p);
    const auto level = levels->read(p);
    const auto scale = scales.read(p);
    const std::vector<float> cost = costs != nullptr ? costs->of_patch(p) : std::vector<float>();
    const auto with = [&](std::span<const FileId> ids) {
      const auto& ball = found.ball;
      if (!ball)
        return cut_block(bands, block, {patches, mesh.mesh, level, scale.h, ids, cost}, compress);
      std::vector<FileId> all(patches[p].owned, FileIds::kSteiner);
      std::ranges::copy(ids, all.begin());
      return cut_block(bands, block,
                       {patches, ball->crop(p, mesh.mesh).view(), level, scale.h,
                        ball->mark_rim(p, std::move(all)), cost},
                       compress);
    };
    return p < store.first_steiner_patch() ? with(file_ids.read(p).ids) : with({});
  };

  StreamSummary summary{store.scale_file().fingerprint(), sources.boundary ? 1U : 0U};
  LevelTally tally;
  std::vector<BlockInfo> infos;
  PieceGraph graph;
  scheduler.in_order(places.size(), [&](size_t b) {
    if (b + kPrefetchBlocks < places.size()) prefetch(places[b + kPrefetchBlocks].patch);
    return [&, b, block = std::make_shared<CutBlock>(cut(b))] {
      for (const io::PackedBlock& part : block->parts) writer.append(part);
      infos.push_back(block->info);
      graph.add(block->interfaces);
      tally.add(bands.levels_of(places[b].band), *block, summary);
    };
  });
  writer.append(LevelStream::pack_summary(summary, sources, found.point_seeds, infos, graph));
  return std::move(writer).finish();
}

size_t budget_to_cut(size_t patches, size_t task_bytes) {
  return Scheduler::least_budget(patches, task_bytes) +
         patches * kBlocksPerPatch * kTableBytesPerBlock;
}

}  // namespace

size_t least_stream_budget(const MeshStore& store, const Sources& sources) {
  const PatchFile& patches = store.patches();
  return budget_to_cut(patches.count(), patches.task_bytes(kCutBlockTask)) +
         Seeds::least_budget(sources);
}

size_t expected_stream_budget(uint64_t vertices) {
  return budget_to_cut(expected_patches(vertices), kCutBlockTask.bytes_on(kFullPatch));
}

std::unique_ptr<LevelStream> build_stream(const MeshStore& store, const Sources& sources,
                                          io::BlockWriter writer, bool compress, Workspace& work,
                                          double reach, const Costs* costs) {
  return std::make_unique<LevelStream>(
      write_stream(store, sources, std::move(writer), compress, reach, costs, work), store,
      std::isfinite(reach));
}

}  // namespace isofront
