// Python runs signal handlers only on its main thread, and the library reports from any of its
// own. So the work gets a thread, and hands what it has to say to the caller's.
#include "tools/python/call.h"

#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "tools/python/lifetime.h"

namespace isofront::python {
namespace {

namespace nb = nanobind;

constexpr std::chrono::milliseconds kSignalInterval{50};

class Call {
 public:
  explicit Call(const Context& context) : context_(context), threads_(context.threads) {}

  void run(const std::function<void(const Resources&)>& work) {
    const RunningCall running;
    if (RunningCall::has_lost_threads() && threads_ != 1) {
      context_.on_warning(
          "this process was forked while TBB was in use, so it runs on one thread; for more, use "
          "multiprocessing.get_context(\"spawn\")");
      threads_ = 1;
    }
    {
      WithoutGil released;
      const std::jthread worker([&] { carry_out(work); });
      serve(released);
    }
    if (stop_) std::rethrow_exception(stop_);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  using Errand = std::function<void()>;

  void carry_out(const std::function<void(const Resources&)>& work) {
    try {
      Resources resources{context_.memory, threads_, context_.scratch};
      resources.on_warning = [this](std::string_view message) {
        hand_over([&] { context_.on_warning(to_text(message)); });
      };
      resources.on_stage = [this](std::string_view stage) {
        if (is_shown()) hand_over([&] { stage_ = stage; });
        show(0);
      };
      resources.on_progress = [this](double share) { show(share); };
      work(resources);
    } catch (...) {
      failure_ = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    finished_ = true;
    changed_.notify_all();
  }

  [[nodiscard]] bool is_shown() const { return !context_.on_progress.is_none(); }

  void show(double share) {
    if (is_shown()) return hand_over([&] { context_.on_progress(to_text(stage_), share); });
    const std::lock_guard lock(mutex_);
    if (stop_) throw Interrupted();
  }

  /// Waits until the caller's thread has run `errand`.
  void hand_over(const Errand& errand) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return errand_ == nullptr; });
    errand_ = &errand;
    changed_.notify_all();
    changed_.wait(lock, [&] { return errand_ != &errand; });
    if (stop_) throw Interrupted();
  }

  void serve(WithoutGil& released) {
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait_for(lock, kSignalInterval, [&] { return finished_ || errand_ != nullptr; });
      if (finished_) return;
      const Errand* errand = errand_;
      if (!stop_) {
        lock.unlock();
        const std::exception_ptr raised = released.with_gil([&] { run_in_python(errand); });
        lock.lock();
        stop_ = raised;
      }
      if (errand != nullptr) errand_ = nullptr;
      changed_.notify_all();
    }
  }

  static void run_in_python(const Errand* errand) {
    check_exit();
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (errand != nullptr) (*errand)();
  }

  const Context& context_;
  unsigned threads_;
  std::string stage_;
  std::mutex mutex_;
  std::condition_variable changed_;
  const Errand* errand_ = nullptr;
  bool finished_ = false;
  std::exception_ptr stop_;     ///< What Python raised.
  std::exception_ptr failure_;  ///< What the work threw.
};

}  // namespace

void run_call(const Context& context, const std::function<void(const Resources&)>& work) {
  Call(context).run(work);
}

nb::str to_text(std::string_view bytes) {
  PyObject* text = PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "backslashreplace");
  if (text == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(text);
}

}  // namespace isofront::python
