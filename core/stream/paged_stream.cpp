#include "core/stream/paged_stream.h"

#include <algorithm>

namespace isofront {

PagedStream::PagedStream(const LevelStream& stream, const Seeds& seeds, size_t most_task_bytes,
                         Workspace& work)
    : blocks(stream),
      all_seeds(seeds),
      task_bytes(most_task_bytes),
      scheduler(stream.graph(), task_bytes, work),
      stencils(stream.stencils(scheduler.pager())),
      meshes(scheduler.pager(), stream.count(),
             {.most_bytes = [this](size_t b) { return blocks.mesh_bytes(b); },
              .build = [this](size_t b) { return build_mesh(b); },
              .view = BlockMesh::read,
              .prefetch =
                  [this](size_t b) {
                    layouts_.prefetch(b);
                    patch_meshes_.prefetch(blocks[b].patch);
                  }}),
      ids(scheduler.pager(), stream.count(),
          {.most_bytes =
               [this](size_t b) {
                 return BlockIds::most_bytes(blocks[b], blocks.summary().levels);
               },
           .build = [this](size_t b) { return build_ids(b); },
           .view = BlockIds::read,
           .prefetch =
               [this](size_t b) {
                 layouts_.prefetch(b);
                 if (has_file_ids(b)) patch_ids_.prefetch(blocks[b].patch);
               }}),
      layouts_(stream.layouts(scheduler.pager())),
      patch_meshes_(stream.store().patches().meshes(scheduler.pager())),
      patch_ids_(stream.store().file_ids(scheduler.pager())) {}

bool PagedStream::has_file_ids(PieceId block) const {
  return blocks[block].patch < blocks.store().first_steiner_patch();
}

io::Buffer PagedStream::build_mesh(PieceId block) {
  const BlockInfo& info = blocks[block];
  io::Buffer page =
      BlockMesh::build(patch_meshes_.read(info.patch).mesh, layouts_.read(block), info);
  patch_meshes_.drop(info.patch);
  return page;
}

io::Buffer PagedStream::build_ids(PieceId block) {
  const BlockInfo& info = blocks[block];
  io::Buffer page = has_file_ids(block) ? BlockIds::build(patch_ids_.read(info.patch).ids,
                                                          layouts_.read(block), info)
                                        : BlockIds::build({}, layouts_.read(block), info);
  if (has_file_ids(block)) patch_ids_.drop(info.patch);
  layouts_.drop(block);
  return page;
}

std::vector<float> PagedStream::in_patch_order(PieceId block, std::span<const float> by_slot) {
  constexpr float kLeftOut = std::numeric_limits<float>::infinity();
  const BlockInfo& info = blocks[block];
  const auto layout = layouts_.read(block);
  std::vector<float> kept(info.slots(), kLeftOut);
  std::ranges::copy(by_slot.first(info.owned), kept.begin());
  for (size_t i = 0; i < layout.ball_rim.size(); ++i) kept[layout.ball_rim[i]] = kLeftOut;
  std::vector<float> values(blocks.store().patches()[info.patch].owned);
  for (size_t v = 0; v < values.size(); ++v) values[v] = kept[layout.slots[v]];
  return values;
}

Wakes PagedStream::sources() const {
  Wakes wakes;
  for (PieceId b = 0; b < blocks.count(); ++b) {
    if (blocks[b].sources > 0) wakes.add(b, 0);
  }
  return wakes;
}

std::vector<Seed> PagedStream::seeds(PieceId block) {
  std::vector<Seed> found(blocks[block].sources);
  if (found.empty()) return found;
  const auto part = ids.read(block);
  for (size_t slot = 0; slot < found.size(); ++slot) found[slot] = all_seeds.of(part.ids[slot]);
  return found;
}

}  // namespace isofront
