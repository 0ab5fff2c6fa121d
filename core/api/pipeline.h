// The two halves of the product, on a workspace that the caller provides.
#pragma once

#include "core/api/cache.h"
#include "core/export/file_order.h"

namespace isofront {

/// Makes a cache's files in scratch, where they vanish when they are closed.
CreateBlocks temporary_files(Workspace& work);

/// Reads a mesh and builds its store. `directory` is where `create` puts the files. Checks
/// early that the `sources` exist, and that the disk has room for their stream if there are any.
std::unique_ptr<MeshStore> store_mesh(const MeshInput& mesh, const Sources& sources,
                                      const PreprocessOptions& options, const CreateBlocks& create,
                                      const io::Path& directory, Workspace& work);

/// The sources for a new cache: vertex 0 if none are given.
Sources or_first_vertex(const Sources& sources);

/// `store_mesh`, a warning for each kind of face that is ignored, and the level stream. A cache
/// for one solve within a radius does `without_stream`.
Cache make_cache(const MeshInput& mesh, const Sources& sources, const PreprocessOptions& options,
                 const CreateBlocks& create, const io::Path& directory, Workspace& work,
                 bool without_stream = false);

/// Throws `UsageError` for what no mesh could be solved with.
void check_query(const Sources& sources, const SolveOptions& options);

/// Solves, from a temporary stream if the cache has none that suits, and hands `write` the results.
Report solve_cache(const Cache& cache, const Sources& sources, const SolveOptions& options,
                   Workspace& work, const ResultSink& write);

/// Likewise, but writes `output` and the labels' file.
Report solve_cache(const Cache& cache, const io::Path& output, const Sources& sources,
                   const SolveOptions& options, Workspace& work);

}  // namespace isofront
