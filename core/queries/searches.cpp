#include "core/queries/searches.h"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "io/external/external_sort.h"

namespace isofront {
namespace {

/// Shares of the budget: for the resident patches, for all threads, and of that for one thread's
/// arrivals and for its results.
constexpr double kResidentShare = 0.25;
constexpr double kSearchesShare = 0.45;
constexpr double kArrivalShare = 0.07;
constexpr double kResultShare = 0.05;
constexpr double kListSortShare = 0.1;
/// A search that is larger has work for all threads, and goes to the scheduler.
constexpr size_t kMostSearchPatches = 64;
/// A search round a corner of a patch enters four.
constexpr size_t kLeastSearchPatches = 4;

size_t patches_per_search(const PatchFile& patches, const Workspace& work) {
  const size_t room = work.working_set(kArrivalShare) / LocalWavefront::bytes_per_patch(patches);
  return std::min(patches.count(), std::clamp(room, kLeastSearchPatches, kMostSearchPatches));
}

size_t share_of_budget(Workspace& work, double share) {
  return static_cast<size_t>(share * static_cast<double>(work.budget().total()));
}

/// `list(add)` calls `add(vertex, position)` so many times.
template <class List>
io::Spill<Listed> sorted_by_place(uint64_t count, Searches& searches, List list) {
  Workspace& work = searches.work();
  searches.index().expect(count);
  io::ExternalSort<Listed> sort(work.scratch(), count, work.working_set(kListSortShare));
  list([&](uint64_t vertex, uint64_t position) {
    sort.push(
        {searches.index().find(static_cast<FileId>(vertex)), static_cast<uint32_t>(position)});
  });
  io::Spill<Listed> sorted(work.scratch());
  sort.drain([&](const Listed& listed) { sorted.push(listed); });
  return sorted;
}

io::Spill<Listed> welded_in_store_order(Searches& searches) {
  const AsReadFile& file = searches.store().as_read();
  searches.index().expect(file.summary().aliases > 0 ? UINT32_MAX
                                                     : 0);  // Its search reads these too.
  return sorted_by_place(file.summary().aliases, searches, [&](auto add) {
    file.for_each_alias_run([&](std::span<const Alias> run) {
      for (const Alias& alias : run) {
        add(static_cast<uint64_t>(alias.original), static_cast<uint64_t>(alias.copy));
      }
    });
  });
}

}  // namespace

Searches::Searches(const MeshStore& store, Workspace& work)
    : store_(store),
      work_(work),
      tables_(work.budget().take(store.table_bytes(), "tables")),
      most_patches_(patches_per_search(store.patches(), work)),
      search_bytes_(LocalWavefront::most_bytes(store.patches(), most_patches_)),
      pager_(work.budget()),
      mesh_(store.patches(), pager_),
      ids_(store.file_ids(pager_)),
      index_(store, ids_, work) {
  pager_.set_capacity(work.working_set(kResidentShare));
}

size_t Searches::least_budget(const MeshStore& store) {
  const PatchFile& patches = store.patches();
  const size_t bytes =
      LocalWavefront::most_bytes(patches, std::min(patches.count(), kLeastSearchPatches)) +
      3 * store.table_bytes();
  return static_cast<size_t>(static_cast<double>(bytes) /
                             (kSearchesShare - kResultShare - kArrivalShare));
}

bool Searches::fit(const MeshStore& store, Workspace& work) {
  const PatchFile& patches = store.patches();
  // The page tables take about as much as the store's own.
  return LocalWavefront::most_bytes(patches, patches_per_search(patches, work)) +
             3 * store.table_bytes() <=
         share_of_budget(work, kSearchesShare - kResultShare);
}

size_t Searches::most_task_bytes() const { return share_of_budget(work_, kResultShare); }

void Searches::for_each(size_t count, double tolerance, size_t task_bytes,
                        const std::function<bool(size_t, LocalWavefront&)>& task) {
  idle_grant_ = {};
  const size_t memory =
      std::min(share_of_budget(work_, kSearchesShare), work_.budget().available());
  work_.parallel_for(count, memory, search_bytes_ + task_bytes, [&](size_t i) {
    std::unique_ptr<LocalWavefront> wavefront;
    if (!idle_.try_pop(wavefront) || wavefront->tolerance() != tolerance) {
      wavefront.reset();
      wavefront =
          std::make_unique<LocalWavefront>(mesh_, tolerance, most_patches_, work_.scratch());
    }
    if (task(i, *wavefront)) idle_.push(std::move(wavefront));
  });
  std::unique_ptr<LocalWavefront> kept;
  if (!idle_.try_pop(kept)) return;
  idle_.clear();
  idle_grant_ = work_.budget().take(search_bytes_, "a search");
  idle_.push(std::move(kept));
}

float within_radius(double distance, double radius) {
  constexpr float kBeyond = std::numeric_limits<float>::infinity();
  if (distance > radius || std::isinf(distance)) return kBeyond;
  if (distance > std::numeric_limits<float>::max()) {
    throw Error(
        fmt::format("a 32-bit float cannot hold the distance {:g}; scale the mesh down", distance));
  }
  const auto value = static_cast<float>(distance);
  return value <= radius ? value : kBeyond;
}

io::Spill<Listed> in_store_order(std::span<const uint64_t> vertices, Searches& searches) {
  const uint64_t count = vertices.empty() ? searches.store().vertices() : vertices.size();
  return sorted_by_place(count, searches, [&](auto add) {
    for (uint64_t i = 0; i < count; ++i) add(vertices.empty() ? i : vertices[i], i);
  });
}

Columns::Columns(std::span<const uint64_t> vertices, Searches& searches)
    : searches_(searches),
      all_(vertices.empty()),
      listed_(all_ ? welded_in_store_order(searches) : in_store_order(vertices, searches)),
      starts_(searches.work().budget(), searches.store().first_steiner_patch() + 1, "patch tables"),
      pages_(searches.pager(), starts_.size() - 1,
             {[this](size_t p) { return count(p) * sizeof(Column); },
              [this](size_t p) { return build(p); },
              [](std::span<const std::byte> page) {
                return std::span(reinterpret_cast<const Column*>(page.data()),
                                 page.size() / sizeof(Column));
              }}) {
  std::ranges::fill(starts_, 0);
  io::for_each(listed_, [&](const Listed& listed) { ++starts_[listed.place.patch + 1]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

size_t Columns::count(PieceId patch) const {
  return starts_[patch + 1] - starts_[patch] +
         (all_ ? searches_.store().patches()[patch].owned : 0);
}

size_t Columns::task_bytes() const {
  size_t most = 0;
  for (PieceId p = 0; p + 1 < starts_.size(); ++p) most = std::max(most, count(p));
  return most * (sizeof(Column) + sizeof(Listed));
}

io::Buffer Columns::build(PieceId patch) {
  io::Buffer page(count(patch) * sizeof(Column));
  auto* next = reinterpret_cast<Column*>(page.bytes().data());
  if (all_) {
    // A welded vertex is among these too, but no face uses it, so no search reaches it there.
    const auto own = searches_.file_ids().read(patch);
    for (uint32_t v = 0; v < own.ids.size(); ++v) {
      io::require(static_cast<uint64_t>(own.ids[v]) < searches_.store().vertices(),
                  "a vertex has no place in the mesh file; preprocess the mesh again");
      *next++ = {v, static_cast<uint32_t>(own.ids[v])};
    }
  }
  std::vector<Listed> listed(starts_[patch + 1] - starts_[patch]);
  listed_.read(starts_[patch], listed);
  for (const auto& [place, position] : listed) *next++ = {place.vertex, position};
  return page;
}

}  // namespace isofront
