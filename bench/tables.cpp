#include "bench/tables.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/memory/budget.h"
#include "tools/cli/summary.h"

namespace isofront::bench {
namespace {

using cli::format_count;
using Row = std::vector<std::string>;

/// The first row is the heading. A shorter row ends with a remark, which sets no column's width.
std::string layout(std::string_view title, const std::vector<Row>& rows) {
  std::vector<size_t> widths(rows[0].size());
  const auto is_remark = [&](const Row& row, size_t i) {
    return row.size() < widths.size() && i + 1 == row.size();
  };
  for (const Row& row : rows) {
    for (size_t i = 0; i < row.size() && !is_remark(row, i); ++i) {
      widths[i] = std::max(widths[i], row[i].size());
    }
  }
  std::string text = fmt::format("{}\n", title);
  for (const Row& row : rows) {
    text += fmt::format("  {:<{}}", row[0], widths[0]);
    for (size_t i = 1; i < row.size(); ++i) text += fmt::format("  {:>{}}", row[i], widths[i]);
    text += '\n';
  }
  return text + '\n';
}

std::string seconds(double value) { return fmt::format("{:.3f}", value); }

template <class A, class B>
std::string ratio(A numerator, B denominator, int decimals = 1) {
  if (denominator == 0) return "-";
  const double value = static_cast<double>(numerator) / static_cast<double>(denominator);
  return fmt::format("{:.{}f}", value, decimals);
}

std::string mebibytes(uint64_t bytes) { return ratio(bytes, io::kMiB); }

Row with_errors(Row row, const std::optional<cli::Comparison>& error) {
  row.push_back(error ? cli::format_percent(error->mean_relative_error()) : "-");
  row.push_back(error ? cli::format_percent(error->largest_error_share()) : "-");
  return row;
}

std::string stage_table(const std::string& title, const Run& run) {
  std::vector<Row> rows{{"stage", "seconds", "Mvert/s", "peak MiB", "anon", "mapped", "read MiB",
                         "written", "faults", "major", "updates/vert"}};
  for (const StageReport& stage : run.stages) {
    const MemorySample peak = peak_of(run, stage);
    rows.push_back({stage.name, seconds(stage.seconds), ratio(run.vertices, 1e6 * stage.seconds),
                    mebibytes(peak.resident()), mebibytes(peak.anonymous), mebibytes(peak.mapped),
                    mebibytes(stage.bytes_read), mebibytes(stage.bytes_written),
                    format_count(stage.minor_faults + stage.major_faults),
                    format_count(stage.major_faults),
                    stage.heat_updates > 0 ? ratio(stage.heat_updates, run.vertices) : "-"});
  }
  return layout(fmt::format("{}: {}", title, title_of(run)), rows);
}

Row run_row(const Case& measured, const Run& run) {
  Row row{run.command, format_count(measured.vertices), mebibytes(run.budget),
          std::to_string(run.threads)};
  const Usage& usage = run.usage;
  if (!usage.failure.empty()) {
    row.push_back(usage.failure);
    return row;
  }
  uint64_t read = 0;
  for (const StageReport& stage : run.stages) read += stage.bytes_read;
  row.insert(row.end(), {seconds(usage.seconds), seconds(usage.cpu_seconds),
                         ratio(1e9 * usage.seconds, run.vertices, 0), mebibytes(usage.peak_bytes),
                         usage.peak_bytes <= run.budget ? "held" : "EXCEEDED",
                         ratio(usage.peak_disk_bytes, run.vertices, 0),
                         run.command == "solve" ? ratio(read, run.stream_bytes) : "-"});
  return with_errors(row, run.error);
}

std::string peer_table(const std::string& title, const Case& measured) {
  std::vector<Row> rows{{"solver", "set-up s", "solve s", "process s", "solve/isofront", "peak MiB",
                         "mean error", "largest"}};
  const Run* const own = fastest_solve(measured);
  const double own_seconds = own != nullptr ? own->usage.seconds : 0;
  if (own != nullptr) {
    rows.push_back(with_errors({"isofront solve", "-", seconds(own_seconds), seconds(own_seconds),
                                "1.00", mebibytes(own->usage.peak_bytes)},
                               own->error));
  }
  for (const PeerRun& peer : measured.peers) {
    if (!peer.usage.failure.empty()) {
      rows.push_back({peer.name, peer.usage.failure});
      continue;
    }
    rows.push_back(
        with_errors({peer.name, seconds(peer.setup_seconds), seconds(peer.solve_seconds),
                     seconds(peer.usage.seconds), ratio(peer.solve_seconds, own_seconds, 2),
                     mebibytes(peer.usage.peak_bytes)},
                    peer.error));
  }
  return layout(title + ": peers", rows);
}

}  // namespace

std::string tables(const Results& results) {
  std::string stages;
  std::string peers;
  std::vector<Row> runs{{"command", "vertices", "budget MiB", "threads", "seconds", "cpu s",
                         "ns/vert", "peak MiB", "cap", "disk B/vert", "read/stream", "mean error",
                         "largest"}};
  for (const Case& measured : results.cases) {
    const std::string title = title_of(results, measured);
    for (const Run& run : measured.runs) {
      if (run.usage.failure.empty()) stages += stage_table(title, run);
      runs.push_back(run_row(measured, run));
    }
    if (!measured.peers.empty()) peers += peer_table(title, measured);
  }
  return stages + layout("Whole processes on " + results.processor, runs) + peers +
         (results.reference.empty()
              ? "Errors are differences from isofront's first solve; --reference gives true ones.\n"
              : fmt::format("Errors are against {}.\n", results.reference));
}

}  // namespace isofront::bench
