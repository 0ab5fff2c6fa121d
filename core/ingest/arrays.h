// A mesh that is given in memory.
#pragma once

#include "core/ingest/ingest.h"

namespace isofront {

/// Checks the arrays as a reader checks a file, and appends them to the empty `mesh`.
void spill_arrays(const MeshView& arrays, SpilledMesh& mesh, Workspace& work);

}  // namespace isofront
