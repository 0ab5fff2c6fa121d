#include "bench/bench.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "bench/fixture.h"
#include "bench/json.h"
#include "bench/run_peers.h"

namespace isofront::bench {
namespace {

std::string describe_processor() {
  std::string model = "an unknown processor";
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) model = line.substr(line.find(':') + 1);
  }
  model.erase(0, model.find_first_not_of(' '));
  return fmt::format("{}, {} cores", model, std::thread::hardware_concurrency());
}

/// isofront's commands under one budget and thread count. Their outputs and scratch files share a
/// directory, so that its size is the disk that they need.
class Trial {
 public:
  Trial(Fixture& fixture, uint64_t budget, unsigned threads)
      : fixture_(fixture),
        plan_(fixture.plan()),
        budget_(budget),
        threads_(threads),
        directory_(fixture.file("trial")) {}

  void measure_all(std::vector<Run>& runs) {
    const io::Path& input = fixture_.input();
    const io::Path cache = directory_ / "cache";
    const io::Path distances = directory_ / "distances.npy";
    create_directory(directory_);
    if (is_directory(input)) {
      runs.push_back(fastest_run("solve", input, distances));
    } else {
      runs.push_back(fastest_run("preprocess", input, cache));
      if (exists(cache)) runs.push_back(fastest_run("solve", cache, distances));
      remove_all(cache);
      if (plan_.with_run) runs.push_back(fastest_run("run", input, distances));
    }
    remove_all(directory_);
  }

 private:
  [[nodiscard]] CommandLine command_line(const std::string& command, const io::Path& input,
                                         const io::Path& output) const {
    CommandLine line{sibling_program("isofront"), command, input, "-o", output, "--json", "-q"};
    const auto add = [&line](const CommandLine& more) {
      line.insert(line.end(), more.begin(), more.end());
    };
    add({fmt::format("--memory={}", budget_), fmt::format("--threads={}", threads_)});
    if (command != "solve") add(plan_.preprocess_flags);
    if (command != "preprocess") add(plan_.solve_flags);
    // A cache that this trial made has the sources already.
    if (!plan_.sources.empty() && input == fixture_.input()) {
      add({fmt::format("--source={}", fmt::join(plan_.sources, ","))});
    }
    return line;
  }

  Run fastest_run(const std::string& command, const io::Path& input, const io::Path& output) {
    Run run;
    run.command = command;
    run.budget = budget_;
    run.threads = threads_;
    fixture_.announce(title_of(run));
    for (unsigned repeat = 0; repeat < plan_.repeats; ++repeat) {
      remove_all(output);
      if (plan_.cold) drop_from_page_cache(input);
      Usage usage = measure(command_line(command, input, output), {.directory = directory_});
      if (repeat == 0 || !usage.failure.empty() || usage.seconds < run.usage.seconds) {
        run.usage = std::move(usage);
      }
      if (!run.usage.failure.empty()) return run;
    }
    read_report(run);
    if (command != "preprocess") run.error = fixture_.judge(output);
    return run;
  }

  Fixture& fixture_;
  const Plan& plan_;
  uint64_t budget_;
  unsigned threads_;
  io::Path directory_;
};

Case measure_case(const Plan& plan, unsigned split) {
  Fixture fixture(plan, split);
  Case measured;
  measured.split = split;
  for (const uint64_t budget : plan.budgets) {
    for (const unsigned threads : plan.threads) {
      Trial(fixture, budget, threads).measure_all(measured.runs);
    }
  }
  measured.vertices = std::ranges::max_element(measured.runs, {}, &Run::vertices)->vertices;
  if (fastest_solve(measured) != nullptr) measured.peers = run_peers(fixture);
  return measured;
}

}  // namespace

Results run_benchmarks(const Plan& plan) {
  Results results{plan.input, plan.reference, plan.cold, describe_processor(), {}};
  for (const unsigned split : plan.splits) results.cases.push_back(measure_case(plan, split));
  return results;
}

}  // namespace isofront::bench
