#include "core/api/pipeline.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/api/choose_method.h"
#include "core/api/settings.h"
#include "core/ingest/mask.h"
#include "core/store/regions.h"
#include "core/stream/build_stream.h"

namespace isofront {
namespace {

void warn_of_ignored_faces(const MeshInfo& info, const Workspace& work) {
  if (info.degenerate_faces > 0) {
    work.warn(
        fmt::format("ignored {} of the triangles for repeating a vertex", info.degenerate_faces));
  }
  if (info.repeated_faces > 0) {
    work.warn(
        fmt::format("ignored {} of the triangles for repeating another", info.repeated_faces));
  }
}

}  // namespace

void warn_of_cracks(const MeshInfo& info, const Resources& resources) {
  if (!info.crack_weld || !resources.on_warning) return;
  resources.on_warning(fmt::format(
      "the mesh has cracks, which no path crosses: {} boundary vertices coincide with others to "
      "within rounding; --weld {:g} closes them",
      info.crack_vertices.value_or(0), *info.crack_weld));
}

CreateBlocks temporary_files(Workspace& work) {
  return [&work](const char* /*name*/) {
    return io::BlockWriter(io::File::scratch(work.scratch().directory));
  };
}

std::unique_ptr<MeshStore> store_mesh(const MeshInput& mesh, const Sources& sources,
                                      const PreprocessOptions& options, const CreateBlocks& create,
                                      const io::Path& directory, Workspace& work,
                                      const std::function<Forecast(uint64_t)>& forecast) {
  check_options(options);
  const bool one_disk = io::same_disk(directory, work.scratch().directory);
  const uint64_t most_disk =
      options.compression == Compression::kZstd ? kPackedDiskPerVertex : kDiskPerVertex;
  const uint64_t cache_disk =
      std::min(most_disk, kStoreDiskPerVertex + (sources.empty() ? 0 : kStreamDiskPerVertex));
  const uint64_t scratch_disk =
      one_disk ? std::min(most_disk, cache_disk + kBuildDiskPerVertex) : kBuildDiskPerVertex;

  work.begin_stage("read");
  SpilledMesh spilled = ingest_mesh(mesh, options.weld, work, scratch_disk, options.z_scale);
  const uint64_t vertices = spilled.points.size();
  const uint64_t triangles = spilled.triangles.size();
  check_sources(sources, vertices, spilled.metadata);
  const Forecast later = forecast ? forecast(vertices) : Forecast();
  work.forecast_budget(later.enough);
  work.require_budget(std::max(least_region_budget(vertices), later.least));
  if (!options.mask.empty()) {
    apply_mask(spilled, read_mask(options.mask, spilled, work), "the mask is 0", work);
  }

  // Only now is the size known for every format. The spills are part of the scratch already.
  const uint64_t size = (vertices + triangles) / 3;
  const uint64_t spills = vertices * sizeof(Point) + triangles * sizeof(Triangle);
  io::require_disk(work.scratch().directory, std::max(size * scratch_disk, spills) - spills,
                   "the rest of preprocessing");
  if (!one_disk) io::require_disk(directory, size * cache_disk, "the cache");
  return build_store(std::move(spilled), options, create, work);
}

const Sources& or_first_vertex(const Sources& sources) {
  static const Sources kFirstVertex{{0}};
  return sources.empty() ? kFirstVertex : sources;
}

CacheFiles make_cache(const MeshInput& mesh, const Sources& sources,
                      const PreprocessOptions& options, const CreateBlocks& create,
                      const io::Path& directory, Workspace& work, const SolveOptions* query) {
  const Sources& chosen = or_first_vertex(sources);
  const auto forecast = [&](uint64_t vertices) { return forecast_solve(vertices, chosen); };
  CacheFiles cache{store_mesh(mesh, chosen, options, create, directory, work, forecast), nullptr};
  warn_of_ignored_faces(cache.store->info(), work);
  warn_of_cracks(cache.store->info(), work.resources());
  if (query != nullptr) {
    const auto [method, roughness] = choose_method(cache, *query, work);
    cache.roughness = roughness;
    work.forecast_budget(cache.enough_budget(chosen, method));  // Now that its patches are known.
    if (method != Method::kHeat || std::isfinite(query->max_distance) || !query->cost.empty()) {
      return cache;
    }
  }
  work.require_budget(cache.store->table_bytes() + least_stream_budget(*cache.store, chosen));
  const io::Grant tables = work.budget().take(cache.store->table_bytes(), "patch tables");
  cache.stream = build_stream(*cache.store, chosen, create(kStreamName),
                              options.compression == Compression::kZstd, work);
  return cache;
}

}  // namespace isofront
