#include "bench/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bench/svg.h"
#include "io/memory/budget.h"
#include "tools/cli/summary.h"

namespace isofront::bench {
namespace {

constexpr double kWidth = 920;
constexpr double kMargin = 24;
constexpr double kLeft = 84;
constexpr double kRight = kWidth - kMargin;
constexpr double kChartHeight = 170;
/// Generous for the 11-pixel labels, whose real width only the viewer knows.
constexpr double kLetterWidth = 6.2;

// Blue and amber stay apart for colour-blind readers, and in grey.
constexpr std::string_view kAnonymous = "fill='#2f6db3'";
constexpr std::string_view kMapped = "fill='#f0b24a'";
constexpr std::string_view kPeerBar = "fill='#a9b3c1'";
constexpr std::string_view kBudget = "stroke='#c5392f' stroke-width='1.5' stroke-dasharray='6 4'";
constexpr std::string_view kGrid = "stroke='#dde2e9'";
constexpr std::string_view kAxis = "stroke='#7a8594'";
constexpr std::string_view kHeading = "font-size='13' font-weight='bold'";
constexpr std::string_view kCentred = "font-size='11' text-anchor='middle'";
constexpr std::string_view kFlushRight = "font-size='11' text-anchor='end'";

double in_mebibytes(uint64_t bytes) { return static_cast<double>(bytes) / io::kMiB; }

/// 1, 2 or 5 times a power of ten, making at most `steps` steps.
double round_step(double range, double steps) {
  const double power = std::pow(10, std::floor(std::log10(range / steps)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power * steps >= range) return factor * power;
  }
  return 10 * power;
}

/// One run's resident memory against time.
class MemoryChart {
 public:
  MemoryChart(Svg& svg, const Run& run, double top)
      : svg_(svg),
        run_(run),
        top_(top),
        bottom_(top + kChartHeight),
        ceiling_(1.08 * in_mebibytes(std::max(run.budget, run.usage.peak_bytes))) {}

  void draw() {
    draw_stages();
    draw_axes();
    draw_area(kMapped, [](const MemorySample& sample) { return sample.resident(); });
    draw_area(kAnonymous, [](const MemorySample& sample) { return sample.anonymous; });
    const double budget = y(in_mebibytes(run_.budget));
    svg_.line({kLeft, budget}, {kRight, budget}, kBudget);
  }

 private:
  [[nodiscard]] double x(double seconds) const {
    return kLeft + (kRight - kLeft) * seconds / run_.usage.seconds;
  }
  [[nodiscard]] double y(double memory) const { return bottom_ - kChartHeight * memory / ceiling_; }

  /// Names take turns on two lines, so that a short stage may have one too.
  void draw_stages() {
    std::array<double, 2> free_from{};
    bool shaded = true;
    for (const StageReport& stage : run_.stages) {
      const double left = x(stage.start);
      const double width = x(stage.start + stage.seconds) - left;
      if (shaded) svg_.rectangle({left, top_}, width, kChartHeight, "fill='#eff2f6'");
      shaded = !shaded;

      const double half_name = kLetterWidth * static_cast<double>(stage.name.size()) / 2;
      const double middle = std::min(left + width / 2, kWidth - half_name);
      const size_t line = middle - half_name >= free_from[0] ? 0 : 1;
      if (middle - half_name < free_from[line]) continue;
      free_from[line] = middle + half_name + kLetterWidth;
      svg_.text({middle, top_ - 6 - 13 * static_cast<double>(line)}, stage.name, kCentred);
    }
  }

  void draw_axes() {
    const double memory_step = std::exp2(std::ceil(std::log2(ceiling_ / 5)));
    for (int i = 0; i * memory_step <= ceiling_; ++i) {
      const double level = y(i * memory_step);
      svg_.line({kLeft, level}, {kRight, level}, i == 0 ? kAxis : kGrid);
      svg_.text({kLeft - 6, level + 4}, fmt::format("{:g} MiB", i * memory_step), kFlushRight);
    }
    const double time_step = round_step(run_.usage.seconds, 10);
    for (int i = 0; i * time_step <= run_.usage.seconds; ++i) {
      const double at = x(i * time_step);
      svg_.line({at, bottom_}, {at, bottom_ + 4}, kAxis);
      svg_.text({at, bottom_ + 17}, fmt::format("{:g} s", i * time_step), kCentred);
    }
  }

  void draw_area(std::string_view style, uint64_t (*bytes_of)(const MemorySample&)) {
    std::vector<Position> outline{{kLeft, bottom_}};
    for (const MemorySample& sample : thin(run_.usage.samples, kRight - kLeft)) {
      outline.push_back({x(sample.seconds), y(in_mebibytes(bytes_of(sample)))});
    }
    outline.push_back({outline.back().x, bottom_});
    svg_.polygon(outline, style);
  }

  Svg& svg_;
  const Run& run_;
  double top_;
  double bottom_;
  double ceiling_;  // In MiB.
};

// Each of these draws from `top` down, and returns where the next may begin.

double draw_header(Svg& svg, const Results& results, double top) {
  svg.text({kMargin, top + 8}, "Resident memory over time", "font-size='18' font-weight='bold'");
  svg.text({kMargin, top + 28}, results.processor, "fill='#7a8594'");
  svg.rectangle({kRight - 268, top - 3}, 12, 12, kAnonymous);
  svg.text({kRight - 251, top + 7}, "anonymous");
  svg.rectangle({kRight - 168, top - 3}, 12, 12, kMapped);
  svg.text({kRight - 151, top + 7}, "mapped");
  svg.line({kRight - 84, top + 3}, {kRight - 48, top + 3}, kBudget);
  svg.text({kRight - 42, top + 7}, "budget");
  return top + 64;
}

double draw_run(Svg& svg, const std::string& title, const Run& run, double top) {
  svg.text({kMargin, top}, fmt::format("{}: {}", title, title_of(run)), kHeading);
  if (!run.usage.failure.empty()) {
    svg.text({kMargin, top + 20}, run.usage.failure);
    return top + 56;
  }
  svg.text(
      {kRight, top},
      fmt::format("{:.2f} s, peak {}", run.usage.seconds, io::format_bytes(run.usage.peak_bytes)),
      "text-anchor='end'");
  MemoryChart(svg, run, top + 38).draw();
  return top + kChartHeight + 92;
}

double draw_peers(Svg& svg, const std::string& title, const Case& measured, bool exact,
                  double top) {
  constexpr double kRowHeight = 22;
  constexpr double kLongestBar = 160;
  constexpr std::array<double, 3> kColumns{170, 416, 662};

  std::vector<PeerRun> rows = measured.peers;
  const Run* const own = fastest_solve(measured);
  if (own != nullptr) {
    rows.insert(rows.begin(), {"isofront", own->usage, 0, own->usage.seconds, own->error});
  }
  const auto values_of = [](const PeerRun& row) {
    return std::array{row.solve_seconds, in_mebibytes(row.usage.peak_bytes),
                      row.error ? row.error->mean_relative_error() : 0};
  };
  std::array<double, 3> largest{};
  for (const PeerRun& row : rows) {
    for (size_t i = 0; i < largest.size() && row.usage.failure.empty(); ++i) {
      const double value = values_of(row)[i];
      if (std::isfinite(value)) largest[i] = std::max(largest[i], value);
    }
  }

  svg.text({kMargin, top}, title + ": peers", kHeading);
  double y = top + 24;
  svg.text({kColumns[0], y}, "solve time, without set-up");
  svg.text({kColumns[1], y}, "peak memory");
  svg.text({kColumns[2], y}, exact ? "mean relative error" : "mean difference from isofront");
  for (const PeerRun& row : rows) {
    y += kRowHeight;
    svg.text({kMargin, y}, row.name);
    if (!row.usage.failure.empty()) {
      svg.text({kColumns[0], y}, row.usage.failure, "font-style='italic'");
      continue;
    }
    const auto values = values_of(row);
    const std::array labels{fmt::format("{:.2f} s", values[0]),
                            io::format_bytes(row.usage.peak_bytes), cli::format_percent(values[2])};
    for (size_t i = 0; i < values.size(); ++i) {
      const double bar = values[i] > 0 ? kLongestBar * std::min(1.0, values[i] / largest[i]) : 0;
      svg.rectangle({kColumns[i], y - 11}, std::max(1.0, bar), 14,
                    row.name == "isofront" ? kAnonymous : kPeerBar);
      svg.text({kColumns[i] + bar + 6, y}, labels[i], "font-size='11'");
    }
  }
  return y + 44;
}

}  // namespace

std::string plot(const Results& results) {
  Svg svg;
  double y = draw_header(svg, results, kMargin);
  for (const Case& measured : results.cases) {
    const std::string title = title_of(results, measured);
    for (const Run& run : measured.runs) y = draw_run(svg, title, run, y);
    if (!measured.peers.empty())
      y = draw_peers(svg, title, measured, !results.reference.empty(), y);
  }
  return svg.document(kWidth, y - kMargin);
}

}  // namespace isofront::bench
