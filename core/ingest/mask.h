// Removing vertices, with their faces, from a mesh.
#pragma once

#include "core/ingest/ingest.h"

namespace isofront {

/// By vertex of the file: 1 if it stays, or else 0.
using Mask = io::Spill<uint8_t>;

Mask read_mask(const VertexValues& given, const SpilledMesh& mesh, Workspace& work);

/// Drops every triangle with a corner that does not stay. Vertices keep their numbers. Welded
/// vertices go together if any of them goes. Throws if no triangle is left, naming the `cause`.
void apply_mask(SpilledMesh& mesh, Mask mask, std::string_view cause, Workspace& work);

}  // namespace isofront
