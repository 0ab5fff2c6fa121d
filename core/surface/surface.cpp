#include "core/surface/surface.h"

#include <algorithm>
#include <atomic>

#include "core/store/quality.h"

namespace isofront {
namespace {

/// How many patches a scan prefetches.
constexpr size_t kReadAhead = 16;
constexpr size_t kBytesPerVertex = sizeof(StoreId) + sizeof(FileId) + sizeof(Point);

std::unique_ptr<io::BlockFile> index_if_needed(const AsReadFile& file, const Partition& patches,
                                               Workspace& work) {
  if (file.is_indexed()) return nullptr;
  io::BlockWriter writer(io::File::scratch(work.scratch().directory));
  write_crossings([&](const auto& visit) { file.for_each_crossing_run(visit); }, patches, writer,
                  false, work);
  return std::make_unique<io::BlockFile>(std::move(writer).finish());
}

io::PagedBlocks<Crossings> checked_crossings(io::Pager& pager,
                                             const io::PagedBlocks<Crossings>::Selection& blocks,
                                             const Partition& patches) {
  return {pager, blocks, [&patches](size_t p, const Crossings& crossings) {
            const auto is_own = [&](StoreId id) {
              return static_cast<uint32_t>(id) - patches.first(p) < patches.size(p);
            };
            for (const StoreTriangle& triangle : crossings.triangles) {
              io::require(owning_corner(triangle) < patches.total() &&
                              std::ranges::any_of(triangle, is_own),
                          "a triangle is filed under the wrong patch");
            }
          }};
}

Box box_of(const SurfacePatch& patch) {
  Box box;
  for (const auto& triangle : patch.triangles) {
    for (const uint32_t v : triangle) box.add(patch.points[v]);
  }
  return box;
}

}  // namespace

Surface::Surface(const MeshStore& store, Workspace& work, double share)
    : store_(store),
      work_(work),
      patches_(store.own_patches()),
      index_(index_if_needed(store.as_read(), patches_, work)),
      tables_(work.budget().take(
          patches_.count() * 3 * sizeof(uint32_t) + (index_ ? index_->table_bytes() : 0),
          "patch tables")),
      pager_(work.budget()),
      ids_(store.file_ids(pager_)),
      geometry_(store.as_read().geometry(pager_, [this](size_t p) { return patches_.size(p); })),
      crossings_(checked_crossings(
          pager_,
          index_ ? io::PagedBlocks<Crossings>::Selection{*index_, patches_.count()}
                 : store.as_read().crossings(),
          patches_)) {
  size_t most_pinned = 0;
  for (size_t p = 0; p < patches_.count(); ++p) {
    most_pinned = std::max(most_pinned, ids_.footprint(p) + geometry_.footprint(p));
    task_bytes_ = std::max(task_bytes_, most_vertices(p) * kBytesPerVertex +
                                            most_triangles(p) * sizeof(StoreTriangle) +
                                            2 * crossings_.footprint(p));
  }
  // Twice, for the stored copy of a block that is being unpacked.
  task_bytes_ += 2 * most_pinned;
  pager_.set_capacity(std::min(work.working_set(share), work.budget().available() / 2));
}

size_t Surface::most_vertices(size_t patch) const {
  return patches_.size(patch) + 2 * crossings_.footprint(patch) / sizeof(StoreTriangle);
}

size_t Surface::most_triangles(size_t patch) const {
  const size_t positions = size_t{patches_.size(patch)} * 3 * sizeof(float);
  return (std::max(geometry_.footprint(patch), positions) - positions) / sizeof(PatchTriangle) +
         crossings_.footprint(patch) / sizeof(StoreTriangle);
}

SurfacePatch Surface::read(size_t p, Extent extent) {
  const uint32_t first = patches_.first(p);
  SurfacePatch patch{.owned = patches_.size(p)};
  const auto is_wanted = [&](const StoreTriangle& t) {
    return extent == kWholeStars || owning_corner(t) - first < patch.owned;
  };
  const auto is_own = [&](StoreId id) { return static_cast<uint32_t>(id) - first < patch.owned; };

  const auto interfaces = crossings(p);
  std::vector<StoreId> foreign;
  for (const StoreTriangle& triangle : interfaces.triangles) {
    if (is_wanted(triangle))
      std::ranges::remove_copy_if(triangle, std::back_inserter(foreign), is_own);
  }
  std::ranges::sort(foreign);
  foreign.erase(std::unique(foreign.begin(), foreign.end()), foreign.end());

  {
    const auto own = geometry(
        p);  // Read the block first: its check validates `owned` before that much is allocated.
    patch.store_ids.resize(patch.owned + foreign.size());
    patch.triangles.reserve(own.triangles() + interfaces.triangles.size());
    for (size_t t = 0; t < own.triangles(); ++t)
      patch.triangles.push_back({own.corners[0][t], own.corners[1][t], own.corners[2][t]});
  }
  for (const StoreTriangle& triangle : interfaces.triangles) {
    if (!is_wanted(triangle)) continue;
    std::ranges::transform(triangle, patch.triangles.emplace_back().begin(), [&](StoreId id) {
      if (is_own(id)) return static_cast<uint32_t>(id) - first;
      return patch.owned +
             static_cast<uint32_t>(std::ranges::lower_bound(foreign, id) - foreign.begin());
    });
  }

  const size_t count = patch.store_ids.size();
  for (uint32_t v = 0; v < patch.owned; ++v) patch.store_ids[v] = StoreId{first + v};
  std::ranges::copy(foreign, patch.store_ids.begin() + patch.owned);
  patch.ids.resize(count);
  patch.points.resize(count);
  for (size_t v = 0; v < count;) {
    const uint32_t home = patches_.find(static_cast<uint32_t>(patch.store_ids[v]));
    const auto ids = file_ids(home);
    const auto positions = geometry(home);
    for (; v < count; ++v) {
      const uint32_t local = static_cast<uint32_t>(patch.store_ids[v]) - patches_.first(home);
      if (local >= ids.ids.size()) break;
      patch.ids[v] = ids.ids[local];
      patch.points[v] = positions.point(local);
    }
  }
  return patch;
}

void Surface::prefetch(size_t patch) const {
  if (patch >= patches_.count()) return;
  ids_.prefetch(patch);
  geometry_.prefetch(patch);
  crossings_.prefetch(patch);
}

void Surface::for_each_patch(size_t extra_bytes, const Task& task) {
  work_.parallel_in_order(patches_.count(), work_.budget().available() / 2,
                          task_bytes_ + extra_bytes, [&](size_t p) {
                            prefetch(p + kReadAhead);
                            return [this, second_step = task(p, read(p))] {
                              if (second_step) second_step();
                              work_.advance();
                            };
                          });
}

std::span<const Box> Surface::boxes() {
  if (boxes_.size() > 0) return boxes_.span();
  if (store_.as_read().is_indexed()) {
    boxes_ = store_.as_read().boxes(work_.budget());
  } else {
    io::Array<Box> boxes(work_.budget(), patches_.count(), "the patches' boxes");
    work_.parallel_for(boxes.size(), work_.budget().available() / 2, task_bytes_, [&](size_t p) {
      prefetch(p + kReadAhead);
      boxes[p] = box_of(read(p));
    });
    boxes_ = std::move(boxes);
  }
  return boxes_.span();
}

StoreId Surface::find(FileId vertex) {
  const FileId named = vertex;
  store_.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    const auto alias = std::ranges::find(run, named, &Alias::copy);
    if (alias != run.end()) vertex = alias->original;
  });
  constexpr uint32_t kNone = UINT32_MAX;
  std::atomic<uint32_t> found{kNone};
  work_.parallel_for(patches_.count(), work_.budget().available() / 2, task_bytes_, [&](size_t p) {
    if (found != kNone) return;
    if (p + kReadAhead < patches_.count()) ids_.prefetch(p + kReadAhead);
    {
      const auto patch = file_ids(p);
      const auto place = std::ranges::find(patch.ids, vertex);
      if (place != patch.ids.end()) found = patches_.first(p) + (place - patch.ids.begin());
    }
    ids_.retire(p);
  });
  if (found == kNone) store_.as_read().file().fail("a vertex is in no patch");
  return StoreId{found.load()};
}

void verify_surface(const MeshStore& store, Workspace& work) {
  const AsReadFile& file = store.as_read();
  file.for_each_alias_run([](auto /*aliases*/) {});
  std::atomic<uint64_t> triangles{0};
  if (file.is_indexed()) {
    Surface surface(store, work);
    const auto boxes = surface.boxes();
    surface.for_each_patch(0, [&](size_t p, const SurfacePatch& patch) {
      if (box_of(patch) != boxes[p]) file.file().fail("a patch does not match its box");
      triangles += patch.triangles.size();
      return nullptr;
    });
  } else {
    file.for_each_crossing_run([&](auto run) { triangles += run.size(); });
    io::Pager pager(work.budget());
    auto ids = store.file_ids(pager);
    auto geometry = file.geometry(pager, [&](size_t p) { return store.patches()[p].owned; });
    work.parallel_for(store.first_steiner_patch(), work.working_set(0.5),
                      store.patches().task_bytes(), [&](size_t p) {
                        (void)ids.read(p);
                        triangles += geometry.read(p).triangles();
                        work.advance();
                      });
  }
  if (triangles != file.summary().triangles) file.file().fail("it miscounts its triangles");
}

MeshInfo measure_quality(const MeshStore& store, Workspace& work) {
  MeshInfo info = store.info();
  if (info.quality) return info;
  const PatchFile& patches = store.patches();
  const size_t flipped = store.summary().delaunay != 0 ? patches.count() : 0;
  work.begin_stage("quality", store.first_steiner_patch() + flipped);

  Surface surface(store, work);
  MeanQuality as_read;
  surface.for_each_patch(0, [&](size_t /*p*/, const SurfacePatch& patch) {
    const auto side = [&](uint32_t a, uint32_t b) {
      return static_cast<float>(distance_between(patch.points[a], patch.points[b]) /
                                store.summary().unit);
    };
    MeanQuality part;
    for (const auto& [a, b, c] : patch.triangles) part.add(side(b, c), side(c, a), side(a, b));
    return [&as_read, part] { as_read.add(part); };
  });
  info.quality = as_read.mean();

  auto meshes = patches.meshes(surface.pager());
  MeanQuality intrinsic;
  work.parallel_in_order(flipped, work.budget().available(), patches.task_bytes(), [&](size_t p) {
    const auto patch = meshes.read(p);
    const auto& [from, to, length, sides] = patch.mesh;
    MeanQuality part;
    for (size_t f = 0; f < patch.mesh.faces(); ++f) {
      // A face on an interface is in several patches, and counts in that of its first corner.
      if (from[sides[0][f]] < patches[p].owned)
        part.add(length[sides[0][f]], length[sides[1][f]], length[sides[2][f]]);
    }
    work.advance();
    return [&intrinsic, part] { intrinsic.add(part); };
  });
  if (flipped > 0) info.flipped_quality = intrinsic.mean();
  return info;
}

}  // namespace isofront
