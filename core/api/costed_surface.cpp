#include "core/api/costed_surface.h"

#include "core/api/pipeline.h"
#include "core/sources/locate_sources.h"
#include "core/store/regions.h"
#include "core/surface/spill_surface.h"

namespace isofront {
namespace {

CostList read_cost(const VertexValues& cost, const MeshStore& store, Workspace& work) {
  work.begin_stage("cost");
  io::require_disk(work.scratch().directory, store.vertices() * Costs::kScratchPerVertex,
                   "the cost");
  return {cost, store, work};
}

}  // namespace

CostedSurface::CostedSurface(const CacheFiles& cache, const Sources& sources,
                             const VertexValues& cost, Workspace& work)
    : whole_(cache),
      given_(sources.empty() ? cache.stream->sources() : sources),
      list_(read_cost(cost, *cache.store, work)) {
  if (list_.barriers() > 0) {
    whole_tables_ = work.budget().take(cache.table_bytes(), "tables");
    if (given_.boundary) list_boundary(work);
    remove_barriers(work);
    work.begin_stage("cost");
  }
  const io::Grant tables = work.budget().take(this->cache().table_bytes(), "tables");
  costs_.emplace(*this->cache().store, list_, work);
}

size_t CostedSurface::least_budget(const CacheFiles& cache, const Sources& sources) {
  // A cost always gets a new stream, and where it is noisy every vertex has a fan.
  constexpr PatchTask kFans{.per_vertex = 384, .per_edge = 0, .per_face = 0};
  const size_t new_stream = cache.least_budget({{0, 0}});
  return std::max(new_stream, cache.least_budget(sources)) +
         cache.store->patches().task_bytes(kFans);
}

void CostedSurface::list_boundary(Workspace& work) {
  const MeshStore& store = *whole_.store;
  const size_t most = given_.vertices.size() + 2 * store.summary().boundary_edges;
  boundary_grant_ = work.budget().take(most * sizeof(uint64_t), "the sources");
  Sources& listed = listed_.emplace(given_);
  listed.boundary = false;
  listed.vertices.reserve(most);
  if (store.summary().boundary_edges == 0 && !listed.empty()) {
    return work.warn("the mesh has no boundary, so only the named vertices are sources");
  }
  Scheduler scheduler(store.patches().graph(), store.patches().task_bytes(), work);
  auto file_ids = store.file_ids(scheduler.pager());
  locate_sources(store, {.boundary = true}, {}, scheduler, [&](PieceId p, auto vertices) {
    if (p >= store.first_steiner_patch()) return;
    const auto patch = file_ids.read(p);
    for (const uint32_t v : vertices) {
      if (std::isfinite(list_.at(patch.ids[v]))) {
        listed.vertices.push_back(static_cast<uint64_t>(patch.ids[v]));
      }
    }
  });
  if (listed.empty())
    throw Error("the cost is infinite on the whole boundary, which is the source");
}

void CostedSurface::remove_barriers(Workspace& work) {
  const MeshStore& store = *whole_.store;
  work.require_budget(whole_.table_bytes() + least_region_budget(store.vertices()));
  io::require_disk(work.scratch().directory, store.vertices() * kDiskPerVertex, "the barriers");
  work.begin_stage("barriers", store.first_steiner_patch());
  SpilledMesh mesh = spill_surface(store, work);
  apply_mask(mesh, list_.without_barriers(work), "the cost is infinite", work);
  const PreprocessOptions options{.delaunay = store.summary().delaunay != 0};
  barred_ = CacheFiles{build_store(std::move(mesh), options, temporary_files(work), work)};
}

int32_t CostedSurface::given_label(int32_t label) const {
  const auto named = static_cast<int32_t>(given_.vertices.size());
  const auto listed = static_cast<int32_t>(sources().vertices.size());
  if (label < named) return label;
  return label < listed ? named + static_cast<int32_t>(given_.points.size())
                        : label - (listed - named);
}

}  // namespace isofront
