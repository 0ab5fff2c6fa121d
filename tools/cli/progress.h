// What a long command is doing, on standard error.
#pragma once

#include <mutex>
#include <string>
#include <string_view>

namespace isofront::cli {

/// A moment of a stage. Times are seconds since the command began.
struct Moment {
  std::string_view stage;
  double stage_start = 0;
  double now = 0;
  double share = 0;  ///< 0 where that is not known.
  uint64_t resident_bytes = 0;
};

/// "[  12.30 s] heat  43%, 8 s left, 212 MiB", with a bar if `bar_width` is not 0.
std::string progress_line(const Moment& moment, size_t bar_width);

/// A terminal gets one line that is drawn over. Anything else gets a line as each stage begins, and
/// another now and then. Thread-safe.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { erase(); }

  void begin(std::string_view stage, double now);
  void show(double share, double now);
  /// Prints a line that stays.
  void interrupt(std::string_view line);

 private:
  void draw(double share, double now);
  void erase();

  bool terminal_;
  std::mutex mutex_;
  std::string stage_;
  double stage_start_ = 0;
  double last_line_ = 0;
  bool drawn_ = false;
};

}  // namespace isofront::cli
