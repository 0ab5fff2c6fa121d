#include "core/pipeline.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/solve/solve_levels.h"
#include "core/store/regions.h"
#include "core/stream/build_stream.h"
#include "core/stream/locate_sources.h"
#include "io/write_distances.h"

namespace isofront {
namespace {

/// Disk per vertex of a closed mesh: for the store, and for the scratch files that build it.
constexpr uint64_t kStoreDiskPerVertex = 84;
constexpr uint64_t kBuildDiskPerVertex = 108;
/// A line of a text output.
constexpr uint64_t kTextDiskPerVertex = 12;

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

void warn_of_unreached(const Report& report, const Workspace& work) {
  if (report.unreached == 0) return;
  const bool only_unused = report.unreached == report.mesh.unused_vertices;
  work.warn(fmt::format("{} of the {} vertices are at infinity: {}", report.unreached,
                        report.mesh.vertices,
                        only_unused ? "no face uses them"
                                    : "no source is connected to them; if the mesh has doubled "
                                      "seams, --weld joins them"));
}

}  // namespace

CreateBlocks temporary_files(Workspace& work) {
  return [&work](const char* /*name*/) {
    return io::BlockWriter(io::File::scratch(work.scratch().directory), false);
  };
}

std::unique_ptr<MeshStore> store_mesh(const io::Path& mesh, const Sources& sources,
                                      const PreprocessOptions& options, const CreateBlocks& create,
                                      const io::Path& directory, Workspace& work) {
  const bool one_disk = io::same_disk(directory, work.scratch().directory);
  const uint64_t cache_disk = kStoreDiskPerVertex + (sources.empty() ? 0 : kStreamDiskPerVertex);
  const uint64_t scratch_disk =
      one_disk ? std::min(kDiskPerVertex, cache_disk + kBuildDiskPerVertex) : kBuildDiskPerVertex;

  work.begin_stage("read");
  SpilledMesh spilled = ingest_mesh(mesh, options.weld, work, scratch_disk);
  const uint64_t vertices = spilled.points.size();
  const uint64_t triangles = spilled.triangles.size();
  check_sources(sources, vertices);
  Workspace::require_memory(work.memory(), Workspace::memory_for(least_region_budget(vertices)));

  // Only now is the size known for every format. The spills are part of the scratch already.
  const uint64_t size = (vertices + triangles) / 3;
  const uint64_t spills = vertices * sizeof(Point) + triangles * sizeof(Triangle);
  io::require_disk(work.scratch().directory, std::max(size * scratch_disk, spills) - spills,
                   "the rest of preprocessing");
  if (!one_disk) io::require_disk(directory, size * cache_disk, "the cache");
  return build_store(std::move(spilled), options, create, work);
}

Cache make_cache(const io::Path& mesh, const Sources& sources, const PreprocessOptions& options,
                 const CreateBlocks& create, const io::Path& directory, Workspace& work) {
  const Sources chosen = sources.empty() ? Sources{{0}} : sources;
  Cache cache{store_mesh(mesh, chosen, options, create, directory, work), nullptr};
  warn_of_ignored_faces(cache.store->info(), work);
  Workspace::require_memory(work.memory(),
                            Workspace::memory_for(cache.store->table_bytes() +
                                                  least_stream_budget(*cache.store, chosen)));
  const io::Grant tables = work.budget().take(cache.store->table_bytes(), "patch tables");
  cache.stream = build_stream(*cache.store, chosen, create(kStreamName),
                              options.compression == Compression::kZstd, work);
  return cache;
}

Report solve_cache(const Cache& cache, const io::Path& output, const Sources& sources,
                   const SolveOptions& options, Workspace& work) {
  const MeshStore& store = *cache.store;
  const bool reuse = cache.has_stream_for(sources);
  check_sources(sources, store.vertices());
  Workspace::require_memory(work.memory(), cache.least_memory(sources));
  io::require_disk(work.scratch().directory,
                   store.vertices() * (kScratchDiskPerVertex + (reuse ? 0 : kStreamDiskPerVertex)),
                   "the solve");
  io::require_disk(
      io::directory_of(output),
      store.vertices() * (output.extension() == ".txt" ? kTextDiskPerVertex : sizeof(float)),
      "the result");
  const io::Grant tables =
      work.budget().take(store.table_bytes() + (reuse ? 0 : cache.stream->table_bytes()), "tables");

  std::unique_ptr<LevelStream> fresh;
  if (!reuse) {
    fresh = build_stream(store, sources, temporary_files(work)(kStreamName),
                         store.summary().compressed != 0, work);
  }
  const LevelStream& stream = reuse ? *cache.stream : *fresh;

  Report report{store.info(), describe(cache, stream), 0, 0, {}};
  std::optional<io::DistanceWriter> writer;
  solve_levels(store, stream, options, work, [&](std::span<const float> distances) {
    float largest = 0;
    for (const float distance : distances) {
      report.unreached += std::isinf(distance) ? 1 : 0;
      largest = std::max(largest, std::isinf(distance) ? 0 : distance);
    }
    report.largest_distance = std::max<double>(report.largest_distance, largest);
    if (!writer) writer.emplace(output, store.vertices());
    writer->append(distances);
  });
  writer.value().commit();
  warn_of_unreached(report, work);
  return report;
}

}  // namespace isofront
