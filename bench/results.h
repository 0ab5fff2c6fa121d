// What `isofront-bench` measured.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bench/measure.h"
#include "isofront/isofront.h"
#include "tools/cli/comparison.h"

namespace isofront::bench {

/// One `isofront` process.
struct Run {
  std::string command;
  uint64_t budget = 0;
  unsigned threads = 0;
  Usage usage;
  uint64_t vertices = 0;
  uint64_t cache_bytes = 0;
  uint64_t stream_bytes = 0;
  std::vector<StageReport> stages;
  /// The stages' clock starts after the samples', by at most this.
  double clock_lag = 0;
  std::optional<cli::Comparison> error;
};

struct PeerRun {
  std::string name;
  Usage usage;
  /// What does not depend on the sources: building the mesh, factorising.
  double setup_seconds = 0;
  double solve_seconds = 0;
  std::optional<cli::Comparison> error;
};

/// Everything on one size of the mesh.
struct Case {
  unsigned split = 1;
  uint64_t vertices = 0;
  std::vector<Run> runs;
  std::vector<PeerRun> peers;
};

struct Results {
  std::string input;
  /// Empty where errors are differences from each case's first solve.
  std::string reference;
  bool cold = false;
  std::string processor;
  std::vector<Case> cases;
};

/// "bunny.obj ×16, 5,417,986 vertices".
std::string title_of(const Results& results, const Case& measured);
/// "solve, 128.0 MiB, 2 threads".
std::string title_of(const Run& run);

/// The solve that peers are set against: the fastest. Null if none succeeded.
const Run* fastest_solve(const Case& measured);

/// The largest sample that was taken during a stage.
MemorySample peak_of(const Run& run, const StageReport& stage);

}  // namespace isofront::bench
