// Joining vertices by position, out of core.
#pragma once

#include "core/ingest/ingest.h"

namespace isofront {

/// Replaces each vertex in the triangles by the smallest that a chain of `links` reaches, and fills
/// the aliases. The points stay as they are.
void weld_vertices(SpilledMesh& mesh, const io::Spill<Alias>& links, Workspace& work);

/// Keeps the first of each set of equal points, in order, and renumbers the triangles.
void merge_equal_points(SpilledMesh& mesh, Workspace& work);

}  // namespace isofront
