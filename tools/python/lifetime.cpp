#include "tools/python/lifetime.h"

#include <cxxabi.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <chrono>
#include <optional>
#include <stdexcept>
#include <thread>

namespace isofront::python {
namespace {

namespace nb = nanobind;

/// A call stops within a second, unless one of its callbacks blocks.
constexpr std::chrono::seconds kLongestExitWait{5};
constexpr std::chrono::milliseconds kExitPollInterval{5};

/// What a fork has left of TBB. Only the thread that forks lives on in the child.
enum class Inherited : uint8_t { kSound, kDeadWorkers, kHeldLocks };

/// Guarded by the GIL.
struct Process {
  int unfinished = 0;
  int calls = 0;
  bool has_workers = false;
  Inherited inherited = Inherited::kSound;
  std::optional<std::thread::id> exiting_thread;
};
Process process;

[[noreturn]] void sleep_for_good() {
  while (true) pause();
}

/// Ends TBB's workers, so that the parent and the child each start their own when they need them.
void before_fork() {
  if (!process.has_workers || process.calls > 0 || process.inherited != Inherited::kSound) return;
  tbb::task_scheduler_handle scheduler{tbb::attach{}};
  process.has_workers = !tbb::finalize(scheduler, std::nothrow);
}

void after_fork_in_child() {
  if (process.calls > 0) {
    process.inherited = Inherited::kHeldLocks;
  } else if (process.has_workers && process.inherited == Inherited::kSound) {
    process.inherited = Inherited::kDeadWorkers;
  }
  process.unfinished = 0;
}

/// Runs after the threads that are not daemons have ended.
void before_exit() {
  process.exiting_thread = std::this_thread::get_id();
  const auto end = std::chrono::steady_clock::now() + kLongestExitWait;
  while (process.unfinished > 0 && std::chrono::steady_clock::now() < end) {
    const WithoutGil released;
    std::this_thread::sleep_for(kExitPollInterval);
  }
}

}  // namespace

void check_exit() {
  const std::thread::id self = std::this_thread::get_id();
  if (process.exiting_thread.value_or(self) == self) return;
  PyErr_SetNone(PyExc_SystemExit);  // It ends a thread without a message.
  throw nb::python_error();
}

Unfinished::Unfinished() {
  check_exit();
  ++process.unfinished;
}

Unfinished::~Unfinished() { --process.unfinished; }

RunningCall::RunningCall() {
  if (process.inherited == Inherited::kHeldLocks) {
    throw std::runtime_error(
        "this process was forked while another thread was in a call of isofront, so it cannot use "
        "isofront; fork when no call is running, or use multiprocessing.get_context(\"spawn\")");
  }
  ++process.calls;
  process.has_workers = true;
}

RunningCall::~RunningCall() { --process.calls; }

bool RunningCall::has_lost_threads() { return process.inherited == Inherited::kDeadWorkers; }

WithoutGil::~WithoutGil() {
  try {
    PyEval_RestoreThread(state_);
  } catch (const abi::__forced_unwind&) {
    sleep_for_good();
  }
}

std::exception_ptr WithoutGil::with_gil(const std::function<void()>& work) {
  std::exception_ptr thrown;
  try {
    PyEval_RestoreThread(state_);
    work();
  } catch (const abi::__forced_unwind&) {
    sleep_for_good();
  } catch (const std::exception&) {
    thrown = std::current_exception();
  }
  state_ = PyEval_SaveThread();
  return thrown;
}

void watch_process() {
  nb::module_::import_("atexit").attr("register")(nb::cpp_function(before_exit));
  nb::module_::import_("os").attr("register_at_fork")(
      nb::arg("before") = nb::cpp_function(before_fork),
      nb::arg("after_in_child") = nb::cpp_function(after_fork_in_child));
}

}  // namespace isofront::python
