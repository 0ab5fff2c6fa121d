#include "bench/measure.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <set>

#include "io/memory/budget.h"
#include "io/system/interrupt.h"
#include "isofront/error.h"
#include "tools/cli/resident.h"

namespace isofront::bench {
namespace {

namespace fs = std::filesystem;

/// The unit of `st_blocks` and `ru_inblock`.
constexpr uint64_t kSectorBytes = 512;
/// Walking directories costs more than reading the memory's counters, so it is done less often.
constexpr size_t kSamplesPerDiskSample = 8;

/// Short runs need detail, and long ones must not pile up samples. One costs about 30 µs.
int milliseconds_to_next_sample(double seconds) {
  return static_cast<int>(std::clamp(2 * seconds, 3.0, 100.0));
}

/// Files come and go under this walk. One that vanishes counts as nothing, and one that is met
/// twice, by two descriptors or by its name and then without it, counts once.
uint64_t disk_in_use(pid_t process, const io::Path& directory) {
  if (directory.empty()) return 0;
  uint64_t bytes = 0;
  std::set<std::pair<dev_t, ino_t>> counted;
  const auto add_files = [&](const io::Path& folder, bool nameless_only) {
    std::error_code error;
    for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
      struct stat file {};
      if (stat(entry->path().c_str(), &file) != 0 || !S_ISREG(file.st_mode)) continue;
      if (nameless_only && file.st_nlink > 0) continue;
      if (counted.emplace(file.st_dev, file.st_ino).second) bytes += file.st_blocks * kSectorBytes;
    }
  };
  add_files(directory, false);
  add_files(fmt::format("/proc/{}/fd", process), true);
  return bytes;
}

double seconds_of(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

std::string failure_of(const Exit& exit, const std::string& program) {
  if (exit.signal != 0) return fmt::format("ended by a signal: {}", strsignal(exit.signal));
  if (exit.status == 0) return "";
  if (exit.status == 127 && exit.errors.empty()) return "cannot start " + program;
  const std::string errors = exit.errors.substr(0, exit.errors.find_last_not_of("\r\n") + 1);
  const std::string last_line = errors.substr(errors.rfind('\n') + 1);
  return last_line.empty() ? fmt::format("exit status {}", exit.status) : last_line;
}

}  // namespace

Usage measure(const CommandLine& command, const Watch& watch) {
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [start] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  Process process(command);
  Usage usage;
  const auto sample_disk = [&] {
    usage.peak_disk_bytes =
        std::max(usage.peak_disk_bytes, disk_in_use(process.id(), watch.directory));
  };

  bool stopped = false;
  while (process.listen(milliseconds_to_next_sample(elapsed()))) {
    io::check_interrupt();
    if (elapsed() > watch.time_limit) {
      process.send(SIGKILL);
      stopped = true;
    }
    const cli::Resident resident = cli::resident_memory(process.id());
    if (resident.peak == 0) continue;
    usage.peak_bytes = resident.peak;
    usage.samples.push_back({elapsed(), resident.anonymous, resident.mapped});
    if (usage.samples.size() % kSamplesPerDiskSample == 0) sample_disk();
  }
  const Exit exit = process.wait();
  usage.seconds = elapsed();
  io::check_interrupt();
  sample_disk();

  // The child began as a copy of this process, and ru_maxrss remembers that across exec. So it is
  // the program's own peak only where it exceeds ours.
  const uint64_t most = exit.usage.ru_maxrss * io::kKiB;
  if (most > cli::own_resident_memory().peak) usage.peak_bytes = std::max(usage.peak_bytes, most);
  usage.cpu_seconds = seconds_of(exit.usage.ru_utime) + seconds_of(exit.usage.ru_stime);
  usage.device_read_bytes = exit.usage.ru_inblock * kSectorBytes;
  usage.output = exit.output;
  usage.failure = stopped ? fmt::format("stopped at the time limit of {} s", watch.time_limit)
                          : failure_of(exit, command[0]);
  return usage;
}

std::string run_step(const CommandLine& command) {
  const Usage usage = measure(command);
  if (!usage.failure.empty()) throw Error(fmt::format("{} failed: {}", command[1], usage.failure));
  return usage.output;
}

void drop_from_page_cache(const io::Path& path) {
  if (is_directory(path)) {
    for (const auto& entry : fs::directory_iterator(path)) drop_from_page_cache(entry.path());
    return;
  }
  const io::File file = io::File::open(path);
  file.sync();  // Dirty pages would stay.
  const int error = posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_DONTNEED);
  if (error != 0) io::throw_system_error("drop from the page cache", file.name(), error);
}

std::vector<MemorySample> thin(const std::vector<MemorySample>& samples, size_t count) {
  if (samples.size() <= count) return samples;
  const auto span_of = [&](const MemorySample& sample) {
    return static_cast<size_t>(sample.seconds / samples.back().seconds *
                               static_cast<double>(count));
  };
  std::vector<MemorySample> kept;
  for (const MemorySample& sample : samples) {
    if (kept.empty() || span_of(sample) != span_of(kept.back())) {
      kept.push_back(sample);
    } else if (sample.resident() > kept.back().resident()) {
      kept.back() = sample;
    }
  }
  return kept;
}

MemorySample peak_between(const std::vector<MemorySample>& samples, double start, double end) {
  MemorySample peak;
  for (const MemorySample& sample : samples) {
    if (sample.seconds > end) break;
    if (peak.seconds < start || sample.resident() > peak.resident()) peak = sample;
  }
  return peak;
}

}  // namespace isofront::bench
