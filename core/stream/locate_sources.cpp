#include "core/stream/locate_sources.h"

#include <fmt/core.h>

#include <algorithm>

namespace isofront {
namespace {

/// The sources in rising order, with each welded vertex replaced by its original.
io::Array<FileId> sorted_originals(const MeshStore& store, const Sources& sources,
                                   io::Budget& budget) {
  io::Array<FileId> named(budget, sources.vertices.size(), "the sources");
  std::ranges::transform(sources.vertices, named.begin(),
                         [](auto v) { return static_cast<FileId>(v); });
  std::ranges::sort(named);
  io::Array<FileId> originals(budget, named.size(), "the sources");
  std::ranges::copy(named, originals.begin());
  store.as_read().for_each_alias_run([&](std::span<const Alias> run) {
    for (const Alias& alias : run) {
      const auto [first, last] = std::equal_range(named.begin(), named.end(), alias.copy);
      std::fill_n(originals.begin() + (first - named.begin()), last - first, alias.original);
    }
  });
  std::ranges::sort(originals);
  return originals;
}

void add_boundary(const LocalMesh& mesh, uint32_t owned, std::vector<uint32_t>& vertices) {
  const std::vector<uint32_t> faces = faces_per_edge(mesh);
  for (size_t e = 0; e < mesh.edges(); ++e) {
    if (faces[e] != 1) continue;
    for (const uint32_t v : {mesh.from[e], mesh.to[e]}) {
      if (v < owned) vertices.push_back(v);
    }
  }
}

/// Those of `vertices` that have no edge.
std::vector<uint32_t> unused_of(std::vector<uint32_t> vertices, const LocalMesh& mesh,
                                size_t count) {
  std::vector<uint8_t> used(count);
  for (size_t e = 0; e < mesh.edges(); ++e) used[mesh.from[e]] = used[mesh.to[e]] = 1;
  std::erase_if(vertices, [&](uint32_t v) { return used[v] != 0; });
  return vertices;
}

}  // namespace

void check_sources(const Sources& sources, uint64_t vertices) {
  const auto stray = std::ranges::find_if(sources.vertices, [&](auto v) { return v >= vertices; });
  if (stray == sources.vertices.end()) return;
  const auto [least, most] = std::ranges::minmax(sources.vertices);
  throw Error(fmt::format(
      "source {} is out of range: the mesh has {} vertices, numbered from 0 to {}{}", *stray,
      vertices, vertices - 1,
      least > 0 && most == vertices ? "; the sources look 1-based, so subtract 1" : ""));
}

void locate_sources(const MeshStore& store, const Sources& sources, Scheduler& scheduler,
                    const std::function<void(PieceId, std::span<const uint32_t>)>& found) {
  check_sources(sources, store.vertices());
  Workspace& work = scheduler.work();
  if (sources.boundary && store.summary().boundary_edges == 0) {
    if (sources.vertices.empty()) {
      throw Error("the mesh has no boundary to measure from; name vertices with --source");
    }
    work.warn("the mesh has no boundary, so only the named vertices are sources");
  }
  const io::Array<FileId> wanted = sorted_originals(store, sources, work.budget());
  const PatchFile& patches = store.patches();
  auto file_ids = store.file_ids(scheduler.pager());
  auto meshes = patches.meshes(scheduler.pager());

  uint64_t unused_count = 0;
  FileId unused_example{};
  scheduler.in_order(patches.count(), [&](size_t p) {
    std::vector<uint32_t> vertices;
    std::vector<FileId> unused;
    if (p < store.first_hidden_patch() && wanted.size() > 0) {
      const auto patch = file_ids.read(p);
      for (uint32_t v = 0; v < patch.ids.size(); ++v) {
        const FileId id = patch.ids[v];
        const auto offset = static_cast<uint32_t>(id) - static_cast<uint32_t>(wanted[0]);
        const auto range =
            static_cast<uint32_t>(wanted.span().back()) - static_cast<uint32_t>(wanted[0]);
        if (offset <= range && std::ranges::binary_search(wanted, id)) vertices.push_back(v);
      }
      if (!vertices.empty()) {
        for (const uint32_t v : unused_of(vertices, meshes.read(p).mesh, patches[p].vertices())) {
          unused.push_back(patch.ids[v]);
        }
      }
    }
    if (sources.boundary) add_boundary(meshes.read(p).mesh, patches[p].owned, vertices);
    return [&, p, vertices = std::move(vertices), unused = std::move(unused)] {
      if (!vertices.empty()) found(p, vertices);
      if (!unused.empty()) unused_example = unused.front();
      unused_count += unused.size();
    };
  });
  if (unused_count > 0) {
    work.warn(fmt::format("no face uses source {}{}, so it is at distance 0 and reaches nothing",
                          static_cast<uint32_t>(unused_example),
                          unused_count > 1 ? fmt::format(" (one of {} such)", unused_count) : ""));
  }
}

}  // namespace isofront
