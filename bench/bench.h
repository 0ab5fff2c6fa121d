// Carrying out a plan.
#pragma once

#include "bench/plan.h"
#include "bench/results.h"

namespace isofront::bench {

/// Every measured command is a process of its own. One that fails is recorded, and the rest go on.
Results run_benchmarks(const Plan& plan);

}  // namespace isofront::bench
