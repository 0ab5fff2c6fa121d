#include "bench/plan.h"

#include <algorithm>
#include <thread>

#include "isofront/isofront.h"
#include "tools/cli/flags.h"

namespace isofront::bench {
namespace {

using namespace cli;

void declare_sweeps(CLI::App& app, Plan& plan) {
  app.option_defaults()->group("What to measure (every combination of the lists)");
  add_list(app, "--split", "N,...", "Subdivide the mesh first; 1, the default, is the mesh itself",
           [&](auto flag, auto& text) { plan.splits.push_back(parse_count(flag, text, 1)); });
  app.add_flag("--shuffle", plan.shuffle, "Subdivide into a random order");
  add_list(app, "--memory", "SIZE,...", "Budgets; default: isofront's",
           [&](auto flag, auto& text) { plan.budgets.push_back(parse_bytes(flag, text)); });
  add_list(app, "--threads", "N,...", "Default: every core. Peers get the largest",
           [&](auto flag, auto& text) { plan.threads.push_back(parse_count(flag, text, 1)); });
  app.add_flag("--cold", plan.cold, "Drop each command's input from the page cache first");
  app.add_flag("--run", plan.with_run, "Measure `isofront run` too");
  add_value(app, "--repeat", "N", "Run each command N times, and keep the fastest",
            [&](auto flag, auto& text) { plan.repeats = parse_count(flag, text, 1); });
  add_sources(app, "Default: vertex 0, or the cache's sources", plan.sources);
  add_path(app, "--reference", "FILE", "True distances; default: the first solve's result",
           plan.reference);
  add_value(app, "--preprocess-flag", "FLAG", "Passed on, as in --preprocess-flag=--compress=zstd",
            [&](auto /*flag*/, auto& text) { plan.preprocess_flags.push_back(text); })
      ->take_all();
  add_value(app, "--solve-flag", "FLAG", "Passed on, as in --solve-flag=--smoothing=2",
            [&](auto /*flag*/, auto& text) { plan.solve_flags.push_back(text); })
      ->take_all();
  add_path(app, "--scratch", "DIR", "For meshes, caches and results; default: here", plan.scratch);
}

ChosenPeer outside_peer(std::string_view flag, const std::string& text, const Plan& plan) {
  const size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size()) {
    throw UsageError(fmt::format("{} takes NAME=PATH, not '{}'", flag, text));
  }
  const std::string name = text.substr(0, equals);
  if (std::ranges::count(kPeers, name, &Peer::name) > 0 ||
      std::ranges::count(plan.peers, name, &ChosenPeer::name) > 0) {
    throw UsageError(fmt::format("there is a peer named '{}' already; choose another name", name));
  }
  return {name, PeerKind::kOutside, text.substr(equals + 1)};
}

void declare_peers(CLI::App& app, Plan& plan, std::vector<std::string>& chosen) {
  std::string names = "all";
  for (const Peer& peer : kPeers) names += fmt::format(", {}", peer.name);
  app.option_defaults()->group("Peers");
  add_list(app, "--peers", "NAME,...", names, [&chosen, names](auto flag, auto& text) {
    if (text != "all" && std::ranges::count(kPeers, text, &Peer::name) == 0) {
      throw UsageError(fmt::format("{} takes {}, not '{}'", flag, names, text));
    }
    chosen.push_back(text);
  });
  add_value(app, "--peer", "NAME=PATH", "Any other program, which docs/bench.md says how to write",
            [&](auto flag, auto& text) { plan.peers.push_back(outside_peer(flag, text, plan)); })
      ->take_all();
  add_path(app, "--paraheat", "PATH", "ParaHeat's GeodDistSolver; adds that peer", plan.paraheat);
  add_path(app, "--python", "PATH", "One with potpourri3d; default: bench/install_peers.sh's",
           plan.python);
  add_value(app, "--time-limit", "SECONDS", "Stop a peer after this long",
            [&](auto flag, auto& text) { plan.time_limit = parse_positive(flag, text); })
      ->default_str(fmt::format("{}", plan.time_limit));
}

void declare_outputs(CLI::App& app, Plan& plan) {
  app.option_defaults()->group("Output");
  app.add_flag("--json", plan.json, "Print JSON in place of the tables");
  add_path(app, "--json-file", "FILE", "Write the JSON to a file as well", plan.json_file);
  add_path(app, "--svg", "FILE", "Plot resident memory over time, and the peers", plan.svg_file);
  app.add_flag("-q,--quiet", plan.quiet, "Print no progress");
}

void choose_peers(Plan& plan, const std::vector<std::string>& chosen) {
  const auto is_chosen = [&](std::string_view name) {
    return std::ranges::count(chosen, name) > 0;
  };
  if (is_chosen("paraheat") && plan.paraheat.empty()) {
    throw UsageError("the peer paraheat needs --paraheat PATH");
  }
  for (const Peer& peer : kPeers) {
    const bool wanted = peer.kind == PeerKind::kParaHeat ? !plan.paraheat.empty()
                                                         : is_chosen("all") || is_chosen(peer.name);
    if (wanted) plan.peers.push_back({std::string(peer.name), peer.kind});
  }
}

}  // namespace

std::optional<Plan> parse_plan(int argc, const char* const* argv) {
  Plan plan;
  std::vector<std::string> peers;
  CLI::App app("Measures isofront's memory, time and error, stage by stage and against its peers.",
               "isofront-bench");
  app.get_formatter()->column_width(28);
  add_path(app, "PATH", "", "A mesh file or a cache", plan.input)->required();
  declare_sweeps(app, plan);
  declare_peers(app, plan, peers);
  declare_outputs(app, plan);
  app.footer(
      "Example:\n  isofront-bench bunny.obj --split 8,16 --memory 128M,1G --peers all --svg "
      "memory.svg");
  if (!parse(app, argc, argv)) return std::nullopt;

  choose_peers(plan, peers);
  if (plan.input == "-") throw UsageError("the mesh is read several times, so it must be a file");
  if (is_directory(plan.input) && (!plan.splits.empty() || !plan.peers.empty() || plan.with_run ||
                                   !plan.preprocess_flags.empty())) {
    throw UsageError("--split, --run, --preprocess-flag and peers need a mesh, not a cache");
  }
  if (plan.splits.empty()) plan.splits = {1};
  if (plan.budgets.empty()) plan.budgets = {Resources().memory};
  if (plan.threads.empty()) plan.threads = {std::max(1U, std::thread::hardware_concurrency())};
  return plan;
}

}  // namespace isofront::bench
