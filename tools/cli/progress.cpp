#include "tools/cli/progress.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <utility>

#include "io/memory/budget.h"
#include "tools/cli/console.h"
#include "tools/cli/resident.h"

namespace isofront::cli {
namespace {

constexpr double kSecondsBetweenLines = 10;
/// An estimate from less of a stage than this would jump about.
constexpr double kLeastShare = 0.02;
constexpr double kLeastSeconds = 0.5;
constexpr size_t kBarWidth = 20;
constexpr size_t kUsualColumns = 80;
constexpr std::string_view kEraseLine = "\r\x1b[K";

bool is_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

size_t terminal_columns() {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return known ? size.ws_col : kUsualColumns;
}

std::string format_duration(double seconds) {
  const auto whole = static_cast<uint64_t>(std::ceil(seconds));
  if (whole < 100) return fmt::format("{} s", whole);
  const uint64_t minutes = (whole + 30) / 60;
  return minutes < 100 ? fmt::format("{} min", minutes)
                       : fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

std::string heading(std::string_view stage, double now) {
  return fmt::format("[{:7.2f} s] {}", now, stage);
}

}  // namespace

std::string progress_line(const Moment& moment, size_t bar_width) {
  std::string line = heading(moment.stage, moment.now) + "  ";
  if (moment.share > 0) {
    const auto filled = static_cast<size_t>(moment.share * static_cast<double>(bar_width));
    if (bar_width > 0) line += fmt::format("[{:-<{}}] ", std::string(filled, '#'), bar_width);
    line += fmt::format("{}%, ", static_cast<int>(100 * moment.share));
  }
  const double spent = moment.now - moment.stage_start;
  if (moment.share >= kLeastShare && moment.share < 1 && spent >= kLeastSeconds) {
    line += format_duration(spent / moment.share - spent) + " left, ";
  }
  return line + io::format_bytes(moment.resident_bytes);
}

Progress::Progress() : terminal_(is_terminal()) {}

void Progress::begin(std::string_view stage, double now) {
  const std::lock_guard lock(mutex_);
  stage_ = stage;
  stage_start_ = last_line_ = now;
  terminal_ ? draw(0, now) : say(heading(stage, now));
}

void Progress::show(double share, double now) {
  const std::lock_guard lock(mutex_);
  if (terminal_ || now - last_line_ >= kSecondsBetweenLines) draw(share, now);
}

void Progress::interrupt(std::string_view line) {
  const std::lock_guard lock(mutex_);
  erase();
  say(line);
}

void Progress::draw(double share, double now) {
  const Resident resident = own_resident_memory();
  const Moment moment{stage_, stage_start_, now, share, resident.anonymous + resident.mapped};
  last_line_ = now;
  if (!terminal_) return say(progress_line(moment, 0));
  // A line that wraps could not be drawn over.
  const size_t columns = terminal_columns();
  const std::string line = progress_line(moment, columns >= kUsualColumns ? kBarWidth : 0);
  say_within_line(std::string(kEraseLine) + line.substr(0, columns - 1));
  drawn_ = true;
}

void Progress::erase() {
  if (std::exchange(drawn_, false)) say_within_line(kEraseLine);
}

}  // namespace isofront::cli
