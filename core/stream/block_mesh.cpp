#include "core/stream/block_mesh.h"

#include <algorithm>

#include "core/kernels/cotan_weights.h"

namespace isofront {
namespace {

bool is_narrow(const BlockInfo& info) {
  return std::max<size_t>(info.slots(), info.edges) <= 65536;
}

bool rises_below(const Indices& list, size_t end) {
  for (size_t i = 1; i < list.size(); ++i) {
    if (list[i - 1] >= list[i]) return false;
  }
  return list.all_below(end);
}

/// Calls `visit(begin, end, place)` for each run of the numbers below `count` that are not
/// `left_out`. `place` counts the numbers in the runs before.
template <class Visit>
void for_each_kept_run(size_t count, const Indices& left_out, Visit visit) {
  size_t begin = 0;
  for (size_t i = 0; i <= left_out.size(); ++i) {
    const size_t end = i < left_out.size() ? left_out[i] : count;
    visit(begin, end, begin - i);
    begin = end + 1;
  }
}

template <class Index>
io::Buffer renumber(const LocalMesh& patch, const BlockLayout& layout, const BlockInfo& info) {
  io::BlockBuilder builder;
  builder.add_room<Index>(info.edges).template add_room<Index>(info.edges);
  builder.add_room<float>(info.edges);
  for (size_t i = 0; i < 3; ++i) builder.add_room<Index>(info.faces);
  builder.add_indices(layout.edge_exports).add_indices(layout.vertex_exports).add(layout.cost);
  io::Buffer page = builder.finish();
  io::BlockFiller rooms(page);
  const auto from = rooms.next<Index>();
  const auto to = rooms.next<Index>();
  const auto length = rooms.next<float>();

  std::vector<Index> numbers(patch.edges());
  const auto place_edges = [&](auto slots, auto firsts, auto seconds) {
    const auto place_run = [&](size_t begin, size_t end, size_t place) {
      for (size_t e = begin; e < end; ++e, ++place) {
        from[place] = slots[firsts[e]];
        to[place] = slots[seconds[e]];
        length[place] = patch.length[e];
        numbers[e] = place;
      }
    };
    for_each_kept_run(patch.edges(), layout.outer_edges, place_run);
    for (size_t i = 0; i < layout.rim_edges.size(); ++i) {
      place_run(layout.rim_edges[i], layout.rim_edges[i] + 1, info.inner_edges + i);
    }
  };
  io::with_indices(place_edges, layout.slots, patch.from, patch.to);
  for (const Indices side : patch.sides) {
    Index* const edges = rooms.next<Index>().data();
    for_each_kept_run(patch.faces(), layout.outer_faces, [&](size_t f, size_t end, size_t place) {
      while (f < end) edges[place++] = numbers[side[f++]];
    });
  }
  for (size_t e = 0; e < length.size() && !layout.cost.empty(); ++e) {
    length[e] *= (layout.cost[from[e]] + layout.cost[to[e]]) / 2;
  }
  return page;
}

}  // namespace

BlockLayout BlockLayout::read(io::BlockReader& reader) {
  return {reader.next_indices(),   reader.next_indices(), reader.next_indices(),
          reader.next_indices(),   reader.next_indices(), reader.next_indices(),
          reader.next<LevelRun>(), reader.next_indices(), reader.next<float>()};
}

void BlockLayout::check(const BlockInfo& info, size_t vertices, size_t edges, size_t faces) const {
  io::require(slots.size() == vertices && slots.all_below(info.slots()) &&
                  rises_below(outer_edges, edges) && rises_below(outer_faces, faces) &&
                  rim_edges.all_below(edges) && outer_edges.size() + info.inner_edges == edges &&
                  rim_edges.size() + info.inner_edges == info.edges &&
                  outer_faces.size() + info.faces == faces && (info.edges > 0 || info.faces == 0),
              "a block does not match its patch");
  io::require(vertex_exports.all_below(info.owned) && edge_exports.all_below(info.inner_edges) &&
                  ball_rim.all_below(info.owned) && (cost.empty() || cost.size() == info.slots()),
              "a block does not match its summary");
  uint64_t total = 0;
  uint64_t least = info.first_level;
  for (const auto& [level, size] : levels) {
    io::require(level >= least && size > 0, "a block's levels are out of order");
    least = uint64_t{level} + 1;
    total += size;
  }
  io::require(total == info.owned && total > 0 && levels[0].level == info.first_level &&
                  info.sources == (info.first_level == 0 ? levels[0].size : 0),
              "a block's levels do not match its summary");
}

io::Buffer BlockMesh::build(const LocalMesh& patch, const BlockLayout& layout,
                            const BlockInfo& info) {
  return is_narrow(info) ? renumber<uint16_t>(patch, layout, info)
                         : renumber<uint32_t>(patch, layout, info);
}

size_t BlockMesh::most_bytes(const BlockInfo& info, size_t exports, bool has_cost) {
  const size_t indices = 2 * size_t{info.edges} + 3 * size_t{info.faces} + exports;
  const size_t floats = info.edges + (has_cost ? info.slots() : 0);
  return io::BlockBuilder::most_bytes(9, indices * (is_narrow(info) ? 2 : 4) + floats * 4);
}

BlockMesh BlockMesh::read(std::span<const std::byte> page) {
  io::BlockReader reader(page);
  return {LocalMesh::read(reader), reader.next_indices(), reader.next_indices(),
          reader.next<float>()};
}

std::vector<float> BlockMesh::weights() const {
  if (cost.empty()) return cotan_weights(mesh);
  std::vector<float> lengths(mesh.edges());
  for (size_t e = 0; e < lengths.size(); ++e) {
    lengths[e] = mesh.length[e] / ((cost[mesh.from[e]] + cost[mesh.to[e]]) / 2);
  }
  return cotan_weights({mesh.from, mesh.to, lengths, mesh.sides});
}

io::Buffer BlockIds::build(std::span<const FileId> of_patch, const BlockLayout& layout,
                           const BlockInfo& info) {
  io::Buffer page = io::BlockBuilder().add_room<FileId>(info.owned).add(layout.levels).finish();
  const auto ids = io::BlockFiller(page).next<FileId>();
  std::ranges::fill(ids, FileIds::kSteiner);
  const Indices slots = layout.slots;
  for (size_t v = 0; v < of_patch.size(); ++v) {
    if (slots[v] < ids.size()) ids[slots[v]] = of_patch[v];
  }
  for (size_t i = 0; i < layout.ball_rim.size(); ++i) ids[layout.ball_rim[i]] = FileIds::kRim;
  return page;
}

size_t BlockIds::most_bytes(const BlockInfo& info, uint64_t stream_levels) {
  const size_t levels = std::min<uint64_t>(info.owned, stream_levels);
  return io::BlockBuilder::most_bytes(2, info.owned * sizeof(FileId) + levels * sizeof(LevelRun));
}

BlockIds BlockIds::read(std::span<const std::byte> page) {
  io::BlockReader reader(page);
  return {reader.next<FileId>(), reader.next<LevelRun>()};
}

}  // namespace isofront
