// A child process and what it prints.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

namespace isofront::bench {

/// A program and its arguments. No shell ever reads them.
using CommandLine = std::vector<std::string>;

struct Exit {
  int status = 0;  ///< −1 if a signal ended the process.
  int signal = 0;
  std::string output;
  std::string errors;
  rusage usage{};
};

/// The child is killed if this object, or this process, ends first.
class Process {
 public:
  /// `prepare` runs in the child just before the program, so it must be async-signal-safe.
  /// Standard input is empty. A program that cannot start exits with status 127.
  explicit Process(const CommandLine& command, const std::function<void()>& prepare = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] pid_t id() const { return id_; }
  void send(int signal) const;

  /// Collects what the child prints, waiting for at most `milliseconds` (−1: without limit).
  /// Returns false once it has closed both streams.
  bool listen(int milliseconds);
  Exit wait();

 private:
  pid_t id_ = -1;
  std::array<int, 2> streams_{-1, -1};  // Its standard output and standard error.
  Exit exit_;
};

}  // namespace isofront::bench
