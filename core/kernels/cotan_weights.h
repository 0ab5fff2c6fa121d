// The weights of the cotangent Laplacian, from edge lengths.
#pragma once

#include <vector>

#include "core/geometry/local_mesh.h"

namespace isofront {

/// ½ Σ cot of the angles opposite each edge, kept within positive bounds. It is complete for the
/// edges that have an end among the piece's own vertices.
std::vector<float> cotan_weights(const LocalMesh& mesh);

}  // namespace isofront
