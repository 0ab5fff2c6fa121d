#include "bench/run_peers.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "isofront/error.h"

namespace isofront::bench {
namespace {

/// The files through which every peer gets its task and gives its answer.
struct Task {
  io::Path arrays;
  io::Path obj;
  std::vector<uint64_t> sources;
  Watch watch;
};

double number_after(std::string_view label, const std::string& output) {
  const size_t at = output.rfind(label);
  if (at == std::string::npos) throw Error(fmt::format("it printed no '{}'", label));
  return std::strtod(&output[at + label.size()], nullptr);
}

io::Path python_of(const Plan& plan) {
  if (!plan.python.empty()) return plan.python;
  const io::Path installed = sibling_program("../venv/bin/python");
  return exists(installed) ? installed : "python3";
}

/// For the programs in peers/ and outside ones, which share a command line and a way to report
/// their times.
io::Path run_on_arrays(const Fixture& fixture, const Task& task, const ChosenPeer& peer,
                       PeerRun& run) {
  io::Path distances = fixture.file("peer.npy");
  std::filesystem::remove(distances);  // A peer that writes none must not pass for the last one.
  CommandLine command{sibling_program("isofront-peer"), peer.name};
  if (peer.kind == PeerKind::kPython) {
    command = {python_of(fixture.plan()), sibling_program("isofront-peer.py"), peer.name};
  }
  if (peer.kind == PeerKind::kOutside) command = {peer.program};
  command.insert(command.end(), {task.arrays, distances});
  for (const uint64_t source : task.sources) command.push_back(std::to_string(source));

  run.usage = measure(command, task.watch);
  if (!run.usage.failure.empty()) throw Error(run.usage.failure);
  run.setup_seconds = number_after("set-up:", run.usage.output);
  run.solve_seconds = number_after("solve:", run.usage.output);
  return distances;
}

/// Its solve time is the one that it reports, and the rest of its process counts as set-up.
io::Path run_paraheat(const Fixture& fixture, const Task& task, PeerRun& run) {
  // The edge-based solver, with tolerances too tight to end either loop early.
  constexpr std::string_view kSettings =
      "SolverType 1\nPenalty 100\n"
      "HeatSolverMaxIter 400\nHeatSolverConvergeCheckFrequency 400\nHeatSolverEps 1e-30\n"
      "GradSolverMaxIter 10\nGradSolverConvergeCheckFrequency 10\nGradSolverEps 1e-30\n"
      "GradSolverOutputFrequency 10\n";
  const io::Path settings = fixture.file("paraheat-settings.txt");
  const io::Path counted = fixture.file("paraheat-output.txt");
  std::ofstream(settings) << kSettings
                          << fmt::format("SourceVertices {}\n", fmt::join(task.sources, " "));

  run.usage = measure({fixture.plan().paraheat, settings, task.obj, counted}, task.watch);
  if (!run.usage.failure.empty()) throw Error(run.usage.failure);
  run.solve_seconds = number_after("Total time:", run.usage.output);
  run.setup_seconds = run.usage.seconds - run.solve_seconds;

  io::Path distances = fixture.file("peer.txt");
  std::ifstream lines(counted);
  std::string count;
  std::getline(lines, count);
  std::ofstream(distances) << lines.rdbuf();
  return distances;
}

/// Peers read plain arrays, so that none is charged for a parser, or limited by one.
Task prepare_task(const Fixture& fixture) {
  const Plan& plan = fixture.plan();
  Task task{fixture.file("mesh.arrays"), fixture.input(), plan.sources, {{}, plan.time_limit}};
  if (task.sources.empty()) task.sources = {0};

  CommandLine command{sibling_program("isofront-peer"), "export", fixture.input(), task.arrays};
  if (!plan.paraheat.empty() && task.obj.extension() != ".obj") {
    task.obj = fixture.file("mesh.obj");
    command.push_back(task.obj);
  }
  run_step(command);
  return task;
}

}  // namespace

std::vector<PeerRun> run_peers(Fixture& fixture) {
  const Plan& plan = fixture.plan();
  if (plan.peers.empty()) return {};
  const Task task = prepare_task(fixture);
  setenv("OMP_NUM_THREADS", std::to_string(std::ranges::max(plan.threads)).c_str(), 1);

  std::vector<PeerRun> runs;
  for (const ChosenPeer& peer : plan.peers) {
    PeerRun& run = runs.emplace_back();
    run.name = peer.name;
    fixture.announce(peer.name);
    const bool is_paraheat = peer.kind == PeerKind::kParaHeat;
    if (plan.cold) drop_from_page_cache(is_paraheat ? task.obj : task.arrays);
    try {
      run.error = fixture.judge(is_paraheat ? run_paraheat(fixture, task, run)
                                            : run_on_arrays(fixture, task, peer, run));
    } catch (const Interrupted&) {
      throw;
    } catch (const Error& error) {
      run.usage.failure = error.what();
    }
  }
  return runs;
}

}  // namespace isofront::bench
