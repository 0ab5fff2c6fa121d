#include "core/stream/build_stream.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/geometry/group_by.h"
#include "core/stream/cut_block.h"
#include "core/stream/levels.h"

namespace isofront {
namespace {

/// Cutting a block needs more than the search for the levels.
constexpr PatchTask kCutBlockTask{.per_vertex = 56, .per_edge = 64, .per_face = 24};
/// Scratch disk for the fields of a stream's vertices.
constexpr uint64_t kStreamScratchPerVertex = 24;
/// A block's entries in the file's directory, the summary and the interfaces, in growing vectors.
constexpr size_t kTableBytesPerBlock = 640;

/// Sums the blocks' level sizes, holding only the levels that later blocks may add to.
class LevelTally {
 public:
  void add(const CutBlock& block, StreamSummary& summary) {
    sizes_.erase(sizes_.begin(), sizes_.lower_bound(block.info.first_level));
    auto place = sizes_.begin();
    for (const auto& [level, size] : block.levels) {
      place = sizes_.try_emplace(place, level);
      summary.widest_level = std::max(summary.widest_level, place++->second += size);
    }
    summary.levels = std::max(summary.levels, uint64_t{block.levels.back().level} + 1);
  }

 private:
  std::map<uint32_t, uint64_t> sizes_;
};

/// The patches that the sources reach, in the order of their first levels.
std::vector<PieceId> reached_patches(std::span<const uint32_t> first_levels) {
  std::vector<PieceId> patches = first_numbers(first_levels.size());
  std::erase_if(patches, [&](PieceId p) { return first_levels[p] == kUnreached; });
  std::ranges::stable_sort(patches, {}, [&](PieceId p) { return first_levels[p]; });
  return patches;
}

io::File write_stream(const MeshStore& store, const Sources& sources, io::BlockWriter writer,
                      bool compress, double reach, const Costs* costs, Workspace& work) {
  const PatchFile& patches = store.patches();
  check_sources(sources, store.vertices());
  work.begin_stage("levels");
  std::vector<Seed> point_seeds = seeds_of_points(store, sources, work);
  if (costs != nullptr) costs->weigh(point_seeds);
  work.expect(2 * patches.count());  // Finding the sources, and the search.
  const io::Grant seeds = work.budget().take(point_seeds.size() * sizeof(Seed), "the sources");

  Scheduler scheduler(patches.graph(), patches.task_bytes(kCutBlockTask), work);
  const Levels found = find_levels(store, sources, std::move(point_seeds),
                                   reach / store.summary().unit, costs, scheduler);
  const Field<uint32_t>& levels = found.of_patches;
  const io::Grant tables = scheduler.take(patches.count() * kTableBytesPerBlock, "block tables");
  const std::vector<PieceId> reached = reached_patches(found.first_levels);
  std::vector<PieceId> block_of(patches.count(), kNoBlock);
  uint64_t most_vertices = 0;
  for (PieceId b = 0; b < reached.size(); ++b) {
    block_of[reached[b]] = b;
    most_vertices += patches[reached[b]].owned;
  }
  if (found.ball) {  // Only now is its size known.
    io::require_disk(work.scratch().directory,
                     most_vertices * (kStreamDiskPerVertex + kStreamScratchPerVertex), "the solve");
  }

  work.begin_stage("blocks", reached.size());
  auto meshes = patches.meshes(scheduler.pager());
  auto scales = store.scales(scheduler.pager());
  const auto prefetch = [&](PieceId p) {
    meshes.prefetch(p);
    scales.prefetch(p);
    levels->prefetch(p);
  };
  const auto cut = [&](PieceId p) {
    const auto inside = found.ball ? found.ball->inside(p) : std::vector<uint8_t>();
    const auto cost = costs != nullptr ? costs->of_patch(p) : std::vector<float>();
    auto block = std::make_shared<CutBlock>(cut_block(
        block_of, {patches, p, meshes.read(p).mesh, levels->read(p), scales.read(p), inside, cost},
        compress));
    meshes.drop(p);
    scales.drop(p);
    levels->release(p);
    return block;
  };

  StreamSummary summary{store.scale_file().fingerprint(), sources.boundary ? 1U : 0U};
  LevelTally tally;
  std::vector<BlockInfo> infos;
  PieceGraph graph;
  scheduler.in_order(reached.size(), [&](size_t b) {
    if (b + kPrefetchBlocks < reached.size()) prefetch(reached[b + kPrefetchBlocks]);
    return [&, block = cut(reached[b])] {
      for (const io::PackedBlock& part : block->parts) writer.append(part);
      infos.push_back(block->info);
      graph.add(block->interfaces);
      tally.add(*block, summary);
    };
  });
  writer.append(LevelStream::pack_summary(summary, sources, found.point_seeds, infos, graph));
  return std::move(writer).finish();
}

size_t budget_to_cut(size_t patches, size_t task_bytes) {
  return Scheduler::least_budget(patches, task_bytes) + patches * kTableBytesPerBlock;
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
      costs != nullptr);
}

}  // namespace isofront
