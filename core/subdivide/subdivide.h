// Making large meshes whose exact distances are known: the surface does not change.
#pragma once

#include <cstdint>

#include "io/system/file.h"
#include "isofront/isofront.h"

namespace isofront {

class Workspace;

struct MeshCounts {
  uint64_t vertices = 0;
  uint64_t triangles = 0;
};

/// Cuts every edge of a mesh into `split` equal parts, and so every triangle into `split`², and
/// writes the result to `output` (.ply or .obj). The original vertices come first, with their
/// indices. `shuffle` puts the new vertices and all faces in a fixed pseudo-random order. The bytes
/// do not depend on the memory or the threads.
MeshCounts subdivide(const io::Path& mesh, const io::Path& output, unsigned split, bool shuffle,
                     const Resources& resources = {});

/// The same, in a workspace of the caller's.
MeshCounts subdivide(const io::Path& mesh, const io::Path& output, unsigned split, bool shuffle,
                     Workspace& work);

}  // namespace isofront
