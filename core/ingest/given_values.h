// A value per vertex, from a file or from memory.
#pragma once

#include "core/runtime/workspace.h"
#include "io/mesh/mesh_metadata.h"

namespace isofront {

/// Calls `take(value)` for each of so many `vertices`, in order. `take` returns why the value is
/// wrong, or nothing. `what` names the values in messages, such as "cost". A raster must be
/// on the grid of the `mesh`, and its cells without data have the value `no_data`.
void for_each_given_value(const VertexValues& given, std::string_view what, uint64_t vertices,
                          const io::MeshMetadata& mesh, double no_data, Workspace& work,
                          const std::function<const char*(double)>& take);

}  // namespace isofront
