// The two halves of the product, on a workspace that the caller provides.
#pragma once

#include "core/cache.h"

namespace isofront {

/// Makes a cache's files in scratch, where they vanish when they are closed.
CreateBlocks temporary_files(Workspace& work);

/// Reads a mesh and builds its store. `directory` is where `create` puts the files. Checks
/// early that the `sources` exist, and that the disk has room for their stream if there are any.
std::unique_ptr<MeshStore> store_mesh(const io::Path& mesh, const Sources& sources,
                                      const PreprocessOptions& options, const CreateBlocks& create,
                                      const io::Path& directory, Workspace& work);

/// `store_mesh`, a warning for each kind of face that is ignored, and the level stream.
Cache make_cache(const io::Path& mesh, const Sources& sources, const PreprocessOptions& options,
                 const CreateBlocks& create, const io::Path& directory, Workspace& work);

/// Solves, from a temporary stream if the cache has none for `sources`, and writes `output`.
Report solve_cache(const Cache& cache, const io::Path& output, const Sources& sources,
                   const SolveOptions& options, Workspace& work);

}  // namespace isofront
