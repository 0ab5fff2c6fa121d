#include "tools/cli/signals.h"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "io/system/interrupt.h"
#include "tools/cli/console.h"

namespace isofront::cli {
namespace {

void request_stop(int /*signal*/) { io::set_interrupted(true); }

void report_lost_mapping(int /*signal*/) {
  static std::atomic<bool> reported{false};
  while (reported.exchange(true)) pause();  // Another thread is ending the process.
  say("isofront: error: the cache or a scratch file was cut short, or became unreadable, while in "
      "use; check the disk, and the cache with `isofront verify`");
  _exit(1);
}

/// Without SA_RESTART, so that a waiting read returns.
void install(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void handle_signals() {
  install(SIGINT, request_stop);
  install(SIGTERM, request_stop);
  // Under nohup a long run is meant to outlive its terminal.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) install(SIGHUP, request_stop);
  install(SIGBUS, report_lost_mapping);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

}  // namespace isofront::cli
