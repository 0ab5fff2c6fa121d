// The results as tables for a terminal.
#pragma once

#include <string>

#include "bench/results.h"

namespace isofront::bench {

/// Each run's stages, then all runs side by side, then the peers.
std::string tables(const Results& results);

}  // namespace isofront::bench
