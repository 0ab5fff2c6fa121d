// Keeps calls safe when the interpreter forks or exits. All but `WithoutGil` need the GIL.
#pragma once

#include <nanobind/nanobind.h>

#include <functional>

namespace isofront::python {

/// Work that an exiting interpreter waits for, so that it can remove its temporary files.
class Unfinished {
 public:
  /// Raises SystemExit on a daemon thread of an exiting interpreter.
  Unfinished();
  Unfinished(const Unfinished&) = delete;
  Unfinished& operator=(const Unfinished&) = delete;
  ~Unfinished();
};

/// A call that uses the library's threads.
class RunningCall : Unfinished {
 public:
  /// Raises RuntimeError in a process that was forked during another call.
  RunningCall();
  ~RunningCall();

  /// Whether the threads were lost in a fork, so that the call must run on one.
  static bool has_lost_threads();
};

/// Raises SystemExit on a daemon thread of an exiting interpreter.
void check_exit();

/// Releases the GIL for its lifetime. Python ends a daemon thread that wants the GIL too late by
/// unwinding its stack, which would abort the process. Here that thread sleeps for good instead.
class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil();

  /// Runs `work` with the GIL, and returns what it threw.
  std::exception_ptr with_gil(const std::function<void()>& work);

 private:
  PyThreadState* state_;
};

/// Registers the handlers for `os.fork` and for exit.
void watch_process();

}  // namespace isofront::python
