#include "bench/results.h"

#include <fmt/format.h>

#include "io/memory/budget.h"
#include "tools/cli/summary.h"

namespace isofront::bench {

std::string title_of(const Results& results, const Case& measured) {
  const io::Path input = results.input;
  std::string title = (input.has_filename() ? input : input.parent_path()).filename();
  if (measured.split > 1) title += fmt::format(" ×{}", measured.split);
  if (measured.vertices > 0) {
    title += fmt::format(", {} vertices", cli::format_count(measured.vertices));
  }
  return results.cold ? title + ", cold" : title;
}

std::string title_of(const Run& run) {
  return fmt::format("{}, {}, {} thread{}", run.command, io::format_bytes(run.budget), run.threads,
                     run.threads == 1 ? "" : "s");
}

const Run* fastest_solve(const Case& measured) {
  const Run* fastest = nullptr;
  for (const Run& run : measured.runs) {
    if (run.command != "solve" || !run.usage.failure.empty()) continue;
    if (fastest == nullptr || run.usage.seconds < fastest->usage.seconds) fastest = &run;
  }
  return fastest;
}

// Skipping the lag keeps the end of a large stage out of the small one that follows it.
MemorySample peak_of(const Run& run, const StageReport& stage) {
  return peak_between(run.usage.samples, stage.start + run.clock_lag, stage.start + stage.seconds);
}

}  // namespace isofront::bench
