#include "core/queries/vertex_index.h"

#include "core/runtime/order_restorer.h"

namespace isofront {
namespace {

constexpr uint64_t kMostSearches = 16;
/// Shares of the budget. A slice is filled in random order, so it should fit the processor's cache.
constexpr double kIndexSliceShare = 0.15;
constexpr double kIndexBucketShare = 0.1;
constexpr uint64_t kMostIndexSlice = uint64_t{1} << 20;
constexpr PatchVertex kNowhere{UINT32_MAX, 0};

[[noreturn]] void refuse_lost_vertex(const MeshStore& store) {
  store.as_read().file().fail("a vertex of the mesh is missing");
}

}  // namespace

void VertexIndex::expect(uint64_t questions) {
  if (!table_ && questions_ + questions > kMostSearches) write_table();
}

PatchVertex VertexIndex::find(FileId vertex) {
  expect(1);
  ++questions_;
  if (!table_) return search(vertex);
  PatchVertex place{};
  table_->read(static_cast<uint64_t>(vertex), {&place, 1});
  if (place == kNowhere) refuse_lost_vertex(store_);
  return place;
}

PatchVertex VertexIndex::search(FileId vertex) const {
  store_.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    const auto alias = std::ranges::find(run, vertex, &Alias::copy);
    if (alias != run.end()) vertex = alias->original;
  });
  for (PieceId p = 0; p < store_.first_steiner_patch(); ++p) {
    work_.advance(0);
    const auto patch = ids_.read(p);
    const auto found = std::ranges::find(patch.ids, vertex);
    if (found != patch.ids.end()) return {p, static_cast<uint32_t>(found - patch.ids.begin())};
    ids_.retire(p);
  }
  refuse_lost_vertex(store_);
}

void VertexIndex::write_table() {
  const uint64_t vertices = store_.vertices();
  const auto size = static_cast<uint32_t>(
      std::clamp<uint64_t>(work_.working_set(kIndexSliceShare) / sizeof(PatchVertex), 1,
                           std::min(vertices, kMostIndexSlice)));
  OrderRestorer<PatchVertex> restorer(vertices, size, work_.working_set(kIndexBucketShare), work_);
  for (PieceId p = 0; p < store_.first_steiner_patch(); ++p) {
    work_.advance(0);
    const auto patch = ids_.read(p);
    for (uint32_t v = 0; v < patch.ids.size(); ++v) {
      if (static_cast<uint64_t>(patch.ids[v]) >= vertices) refuse_lost_vertex(store_);
      restorer.add(patch.ids[v], {p, v});
    }
    ids_.retire(p);
  }

  io::Spill<PatchVertex> table(work_.scratch());
  const io::Array<PatchVertex> slice(work_.budget(), size, "the index of the vertices");
  const auto write_up_to = [&](uint64_t end) {
    while (table.size() < end) {
      table.append(slice.span().first(std::min<uint64_t>(size, vertices - table.size())));
      if (table.size() < vertices) restorer.load(table.size() / size, slice.span(), kNowhere);
    }
  };
  restorer.load(0, slice.span(), kNowhere);
  // A copy comes after its original. In a later slice it replaces the entry that was added first.
  store_.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    for (const Alias& alias : run) {
      const auto original = static_cast<uint32_t>(alias.original);
      const auto copy = static_cast<uint32_t>(alias.copy);
      write_up_to(original / size * size);
      if (copy / size == original / size) {
        slice[copy % size] = slice[original % size];
      } else {
        restorer.add(alias.copy, slice[original % size]);
      }
    }
  });
  write_up_to(vertices);
  table_ = std::move(table);
}

}  // namespace isofront
