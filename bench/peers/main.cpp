// `isofront-peer`, the process in which `isofront-bench` runs the in-memory solvers.
#include <fmt/format.h>

#include <chrono>
#include <csignal>

#include "bench/peers/heat_method.h"
#include "bench/peers/mesh_arrays.h"
#include "core/api/parse_values.h"
#include "io/fields/write_distances.h"
#include "isofront/error.h"
#include "tools/cli/console.h"

namespace isofront::bench {
namespace {

using Words = std::span<char* const>;

constexpr const char* kUsage =
    "isofront-bench runs this program, as `export MESH ARRAYS [OBJ]` or as "
    "`baseline|heat-cholesky|heat-cg ARRAYS OUT SOURCE...`";

void solve_and_time(std::string_view method, const io::Path& arrays, const io::Path& output,
                    Words source_words) {
  reference::Mesh mesh = read_mesh_arrays(arrays);
  std::vector<uint32_t> sources;
  for (const char* word : source_words) {
    sources.push_back(parse_count("SOURCE", word, 0));
    if (sources.back() >= mesh.points.size())
      throw Error(fmt::format("there is no vertex {}", word));
  }

  auto lap_start = std::chrono::steady_clock::now();
  const auto end_lap = [&lap_start](std::string_view name) {
    const auto now = std::chrono::steady_clock::now();
    const std::chrono::duration<double> lap = now - std::exchange(lap_start, now);
    cli::print(fmt::format("{}: {}\n", name, lap.count()));
  };
  const reference::Surface surface(std::exchange(mesh, {}));
  std::vector<double> distances;
  if (method == "baseline") {
    end_lap("set-up");
    distances = reference::solve(surface, sources);
  } else {
    const auto solver =
        method == "heat-cg" ? LinearSolver::kConjugateGradient : LinearSolver::kCholesky;
    distances = heat_method(surface, sources, solver, [&] { end_lap("set-up"); });
  }
  end_lap("solve");

  io::DistanceWriter writer(output, distances.size());
  writer.append(std::vector<float>(distances.begin(), distances.end()));
  writer.commit();
}

void dispatch(Words words) {
  if (words.size() < 3) throw UsageError(kUsage);
  const std::string_view verb = words[0];
  if (verb == "export") return export_mesh(words[1], words[2], words.size() > 3 ? words[3] : "");
  if (words.size() < 4 || (verb != "baseline" && verb != "heat-cholesky" && verb != "heat-cg")) {
    throw UsageError(kUsage);
  }
  // These solvers never look for a request to stop.
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_DFL);
  solve_and_time(verb, words[1], words[2], words.subspan(3));
}

}  // namespace
}  // namespace isofront::bench

int main(int argc, char** argv) {
  return isofront::cli::run_program("isofront-peer", [&] {
    isofront::bench::dispatch({argv + 1, argv + argc});
  });
}
