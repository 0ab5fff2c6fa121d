// Other solvers on the same mesh, each in a process of its own.
#pragma once

#include <vector>

#include "bench/fixture.h"

namespace isofront::bench {

/// A peer that fails, is missing or runs out of time is recorded with its reason.
std::vector<PeerRun> run_peers(Fixture& fixture);

}  // namespace isofront::bench
