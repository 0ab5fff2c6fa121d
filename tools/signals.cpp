#include "tools/signals.h"

#include <ucontext.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

#include "io/interrupt.h"
#include "tools/console.h"

namespace isofront::cli {
namespace {

using Handler = void (*)(int signal, siginfo_t* info, void* context);

/// A signal wakes one thread, but any may be the one that waits on a silent pipe. So each thread
/// blocks this one from its return on, and passes it to the next.
void wake_next_thread(int signal, siginfo_t* /*info*/, void* context) {
  sigaddset(&static_cast<ucontext_t*>(context)->uc_sigmask, signal);
  kill(getpid(), signal);
}

/// The alarm comes later, to catch a thread that was just about to wait as well.
void request_stop(int /*signal*/, siginfo_t* /*info*/, void* /*context*/) {
  io::set_interrupted(true);
  alarm(1);
}

void report_lost_mapping(int /*signal*/, siginfo_t* /*info*/, void* /*context*/) {
  static std::atomic<bool> reported{false};
  while (reported.exchange(true)) pause();  // Another thread is ending the process.
  say("isofront: error: the cache or a scratch file was cut short, or became unreadable, while in "
      "use; check the disk, and the cache with `isofront verify`");
  _exit(1);
}

/// Without SA_RESTART, so that a waiting read returns.
void install(int signal, Handler handler) {
  struct sigaction action {};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void handle_signals() {
  install(SIGALRM, wake_next_thread);
  install(SIGINT, request_stop);
  install(SIGTERM, request_stop);
  // Under nohup a long run is meant to outlive its terminal.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) install(SIGHUP, request_stop);
  install(SIGBUS, report_lost_mapping);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

}  // namespace isofront::cli
