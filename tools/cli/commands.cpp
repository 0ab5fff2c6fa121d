#include "tools/cli/commands.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "core/api/file_commands.h"
#include "core/api/overwrite_check.h"
#include "tools/cli/console.h"
#include "tools/cli/progress.h"
#include "tools/cli/resident.h"

namespace isofront::cli {
namespace {

void check_paths(const Arguments& arguments) {
  std::vector inputs = arguments.files_of_sources();
  inputs.insert(inputs.end(),
                {arguments.input, arguments.reference, arguments.field, arguments.parameter_file,
                 arguments.list, arguments.preprocess.mask.file, arguments.solve.cost.file});
  if (std::ranges::count(inputs, "-") > 1) throw UsageError("standard input can be read only once");
  for (const auto& input : inputs) {
    require_apart(input, arguments.output);
    require_apart(input, arguments.solve.label_file);
  }
}

Sources gather_sources(const Arguments& arguments) {
  Sources sources = arguments.sources;
  for (const auto& file : arguments.source_files) add_source_file(sources, file);
  for (const auto& file : arguments.source_masks) add_source_mask(sources, file);
  for (const auto& file : arguments.source_point_files) add_source_point_file(sources, file);
  const bool from_mesh =
      arguments.command == Command::kRun || arguments.command == Command::kPreprocess;
  if (sources.empty() && from_mesh && !arguments.quiet) {
    say("isofront: no source was given, so using vertex 0; choose others with --source");
  }
  return sources;
}

void dispatch(const Arguments& arguments, const Resources& resources, Outcome& outcome) {
  const auto& input = arguments.input;
  const auto& output = arguments.output;
  Report& report = outcome.report;
  switch (arguments.command) {
    case Command::kPreprocess:
      report =
          preprocess(input, output, gather_sources(arguments), arguments.preprocess, resources);
      break;
    case Command::kSolve:
      report = solve(input, output, gather_sources(arguments), arguments.solve, resources);
      break;
    case Command::kRun:
      report = run(input, output, gather_sources(arguments), arguments.preprocess, arguments.solve,
                   resources);
      break;
    case Command::kInfo:
      if (std::error_code error; input == "-" || !is_directory(input, error)) {
        report = inspect_mesh_with(input, arguments.preprocess, resources);
      } else if (arguments.preprocess.weld) {
        throw UsageError("--weld applies to a mesh; a cache keeps the welding it was made with");
      } else if (arguments.preprocess.z_scale) {
        throw UsageError(
            "--z-scale applies to a GeoTIFF; a cache keeps the heights it was made with");
      } else {
        report = inspect_cache(input, resources);
      }
      break;
    case Command::kVerify:
      report = verify(input, resources);
      break;
    case Command::kSubdivide:
      report = write_subdivided(input, output, arguments.split, arguments.shuffle, resources);
      break;
    case Command::kPath:
      outcome.path =
          write_shortest_path(input, arguments.target.value(), output, gather_sources(arguments),
                              arguments.field, arguments.solve, resources);
      report = outcome.path.report;
      break;
    case Command::kMatrix: {
      Sources targets;
      if (!arguments.list.empty()) add_source_file(targets, arguments.list);
      report = Cache(input).matrix(output, gather_sources(arguments), targets.vertices,
                                   arguments.solve, resources);
      break;
    }
    case Command::kPairs:
      report = Cache(input).pairs(arguments.list, output, arguments.solve, resources);
      break;
    case Command::kContour:
      outcome.contours = contours(input, arguments.field, arguments.levels, output, resources);
      report = outcome.contours.report;
      break;
    case Command::kRender:
      report = render(input, arguments.field, output, arguments.render, resources);
      break;
    case Command::kCompare:
      outcome.comparison = compare_files(input, arguments.reference);
      break;
  }
}

}  // namespace

Outcome execute(const Arguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [start] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  check_paths(arguments);

  Outcome outcome;
  Resources resources = arguments.resources;
  Progress progress;
  resources.on_warning = [&](std::string_view message) {
    outcome.warnings.emplace_back(message);
    progress.interrupt(fmt::format("isofront: warning: {}", message));
  };
  if (!arguments.quiet) {
    resources.on_stage = [&](std::string_view stage) { progress.begin(stage, elapsed()); };
    resources.on_progress = [&](double share) { progress.show(share, elapsed()); };
  }
  dispatch(arguments, resources, outcome);
  outcome.seconds = elapsed();
  outcome.peak_resident_bytes = own_resident_memory().peak;
  return outcome;
}

}  // namespace isofront::cli
