#include "tools/cli/console.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <new>

#include "io/system/file.h"
#include "isofront/error.h"
#include "tools/cli/signals.h"

namespace isofront::cli {
namespace {

/// A closed standard stream would lend its number to a data file, and messages would land in that.
/// The stand-in is opened the wrong way round, so that using it still fails.
void occupy_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    io::throw_system_error("write", "standard output", errno);
  }
}

void say(std::string_view line) noexcept {
  char newline = '\n';
  const std::array<iovec, 2> parts{{{const_cast<char*>(line.data()), line.size()}, {&newline, 1}}};
  [[maybe_unused]] const ssize_t written = writev(STDERR_FILENO, parts.data(), parts.size());
}

void say_within_line(std::string_view text) noexcept {
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
}

int run_program(std::string_view program, const std::function<void()>& body) {
  const auto fail = [program](int status, std::string_view message) {
    say(fmt::format("{}: error: {}", program, message));
    return status;
  };
  occupy_standard_streams();
  handle_signals();
  try {
    body();
    return 0;
  } catch (const UsageError& error) {
    return fail(2, error.what());
  } catch (const std::bad_alloc&) {
    return fail(1, "the system has no more memory to give; lower --memory, or raise ulimit -v");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}

}  // namespace isofront::cli
