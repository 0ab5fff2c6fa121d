#include "core/sources/locate_sources.h"

#include <fmt/format.h>

#include <algorithm>

namespace isofront {
namespace {

struct PatchSources {
  std::vector<uint32_t> vertices;
  std::vector<FileId> unused;       // Seeds without an edge.
  std::vector<FileId> on_boundary;  // Seeds at a distance, which the boundary puts at 0.
};

/// For each vertex, whether an edge of one face ends there.
std::vector<uint8_t> boundary_vertices(const LocalMesh& mesh, size_t vertices) {
  const std::vector<uint32_t> faces = faces_per_edge(mesh);
  std::vector<uint8_t> on_boundary(vertices);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    if (faces[e] == 1) on_boundary[mesh.from[e]] = on_boundary[mesh.to[e]] = 1;
  }
  return on_boundary;
}

PatchSources sources_in(PieceId p, const PatchInfo& info, std::span<const FileId> ids,
                        io::PagedBlocks<PatchMesh>& meshes, const Seeds& seeds, bool boundary) {
  PatchSources found;
  for (uint32_t v = 0; v < ids.size(); ++v) {
    if (seeds.find(ids[v]) != nullptr) found.vertices.push_back(v);
  }
  if (found.vertices.empty() && !boundary) return found;

  const auto patch = meshes.read(p);
  const std::vector<uint8_t> used = used_vertices(patch.mesh, info.vertices());
  for (const uint32_t v : found.vertices) {
    if (used[v] == 0) found.unused.push_back(ids[v]);
  }
  if (!boundary) return found;

  const std::vector<uint8_t> on_boundary = boundary_vertices(patch.mesh, info.vertices());
  for (const uint32_t v : found.vertices) {
    if (on_boundary[v] != 0 && seeds.of(ids[v]).distance > 0) found.on_boundary.push_back(ids[v]);
  }
  for (uint32_t v = 0; v < info.owned; ++v) {
    if (on_boundary[v] != 0) found.vertices.push_back(v);
  }
  return found;
}

}  // namespace

std::vector<Seed> locate_sources(
    const MeshStore& store, const Sources& sources, std::vector<Seed> of_points,
    Scheduler& scheduler, const std::function<void(PieceId, std::span<const uint32_t>)>& found) {
  Workspace& work = scheduler.work();
  if (sources.boundary && store.summary().boundary_edges == 0) {
    if (sources.vertices.empty() && sources.points.empty()) {
      throw Error("the mesh has no boundary to measure from; name vertices with --source");
    }
    work.warn("the mesh has no boundary, so only the named vertices are sources");
  }
  const Seeds seeds(store, sources, of_points, work.budget());
  const PatchFile& patches = store.patches();
  auto file_ids = store.file_ids(scheduler.pager());
  auto meshes = patches.meshes(scheduler.pager());
  const size_t with_ids = seeds.listed().empty() ? 0 : store.first_steiner_patch();
  const auto search = [&](PieceId p, std::span<const FileId> ids) {
    return sources_in(p, patches[p], ids, meshes, seeds, sources.boundary);
  };

  uint64_t unused_count = 0;
  FileId unused_example{};
  std::vector<FileId> needless;
  scheduler.in_order(patches.count(), [&](size_t p) {
    constexpr size_t kAhead = 64;
    if (p + kAhead < with_ids) file_ids.prefetch(p + kAhead);
    return [&, p, here = p < with_ids ? search(p, file_ids.read(p).ids) : search(p, {})] {
      if (p < with_ids) file_ids.retire(p);
      if (!here.vertices.empty()) found(p, here.vertices);
      if (!here.unused.empty()) unused_example = here.unused.front();
      unused_count += here.unused.size();
      needless.insert(needless.end(), here.on_boundary.begin(), here.on_boundary.end());
    };
  });
  if (unused_count > 0) {
    work.warn(fmt::format("no face uses source {}{}, so it is at distance 0 and reaches nothing",
                          static_cast<uint32_t>(unused_example),
                          unused_count > 1 ? fmt::format(" (one of {} such)", unused_count) : ""));
  }
  std::ranges::sort(needless);
  std::erase_if(of_points, [&](const Seed& seed) {
    return std::ranges::binary_search(needless, seed.vertex);
  });
  return of_points;
}

}  // namespace isofront
