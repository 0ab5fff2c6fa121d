// The `isofront-bench` command.
#include <fmt/format.h>

#include <cerrno>
#include <optional>

#include "bench/bench.h"
#include "bench/json.h"
#include "bench/plot.h"
#include "bench/tables.h"
#include "core/api/overwrite_check.h"
#include "io/system/staging.h"
#include "tools/cli/console.h"

namespace isofront::bench {
namespace {

/// Opened before the measurements, so that none is wasted on a path that cannot be written.
class ReportFile {
 public:
  ReportFile(const Plan& plan, const io::Path& path) {
    if (path.empty()) return;
    require_apart(plan.input, path);
    require_apart(plan.reference, path);
    if (is_directory(path)) io::throw_system_error("write", path.string(), EISDIR);
    staged_.emplace(path);
  }

  void write(std::string_view text, std::vector<io::StagedFile>& finished) {
    if (!staged_) return;
    staged_->file().write_at(0, std::as_bytes(std::span(text)));
    finished.push_back(std::move(*staged_));
  }

 private:
  std::optional<io::StagedFile> staged_;
};

void run_and_report(const Plan& plan) {
  // An input that cannot be read is refused now, not after the first long run.
  io::File::open(plan.input);
  if (!plan.reference.empty()) cli::compare_files(plan.reference, plan.reference);
  ReportFile json_file(plan, plan.json_file);
  ReportFile svg_file(plan, plan.svg_file);

  const Results results = run_benchmarks(plan);
  std::vector<io::StagedFile> files;
  json_file.write(json_report(results), files);
  svg_file.write(plot(results), files);
  io::commit_together(std::move(files));
  cli::print(plan.json ? json_report(results) : tables(results));

  for (const Case& measured : results.cases) {
    for (const Run& run : measured.runs) {
      if (run.usage.failure.empty()) continue;
      throw Error(fmt::format("{} failed: {}", title_of(run), run.usage.failure));
    }
  }
}

}  // namespace
}  // namespace isofront::bench

int main(int argc, char** argv) {
  using namespace isofront;
  return cli::run_program("isofront-bench", [&] {
    if (const auto plan = bench::parse_plan(argc, argv)) bench::run_and_report(*plan);
  });
}
