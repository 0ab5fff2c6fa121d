// Preprocessing and solving, on a workspace that the caller provides.
#pragma once

#include "core/api/costed_surface.h"
#include "core/export/file_order.h"

namespace isofront {

/// Makes a cache's files in scratch, where they vanish when they are closed.
CreateBlocks temporary_files(Workspace& work);

/// Reads a mesh and builds its store. `directory` is where `create` puts the files. Checks
/// early that the `sources` exist, and that the disk has room for their stream if there are any.
/// It also checks the budget then, with the `forecast` of later stages for a count of vertices.
std::unique_ptr<MeshStore> store_mesh(const MeshInput& mesh, const Sources& sources,
                                      const PreprocessOptions& options, const CreateBlocks& create,
                                      const io::Path& directory, Workspace& work,
                                      const std::function<Forecast(uint64_t)>& forecast = {});

void warn_of_cracks(const MeshInfo& info, const Resources& resources);

/// The sources for a new cache: vertex 0 if none are given.
const Sources& or_first_vertex(const Sources& sources);

/// Builds the store, warns of ignored faces, and builds the level stream. A temporary cache names
/// the one `query` that it is for, and gets a stream only if that can use it.
CacheFiles make_cache(const MeshInput& mesh, const Sources& sources,
                      const PreprocessOptions& options, const CreateBlocks& create,
                      const io::Path& directory, Workspace& work,
                      const SolveOptions* query = nullptr);

/// Throws `UsageError` for sources or options that are wrong whatever the mesh.
void check_query(const Sources& sources, const SolveOptions& options);

/// Solves, from a temporary stream if the cache has none that suits, and hands `write` the results.
Report solve_cache(const CacheFiles& cache, const Sources& sources, const SolveOptions& options,
                   Workspace& work, const ResultSink& write);

/// Likewise with a cost, which `surface` has laid on the `cache`.
Report solve_with_cost(const CacheFiles& cache, const CostedSurface& surface,
                       const SolveOptions& options, Workspace& work, const ResultSink& write);

/// Likewise, but writes `output` and the labels' file.
Report solve_cache(const CacheFiles& cache, const io::Path& output, const Sources& sources,
                   const SolveOptions& options, Workspace& work);

}  // namespace isofront
