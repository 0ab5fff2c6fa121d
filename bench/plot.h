// The results as a picture.
#pragma once

#include <string>

#include "bench/results.h"

namespace isofront::bench {

/// An SVG document: each run's resident memory over time against its budget, then the peers.
std::string plot(const Results& results);

}  // namespace isofront::bench
