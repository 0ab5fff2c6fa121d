#include "bench/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <utility>

#include "io/system/file.h"

namespace isofront::bench {
namespace {

/// Closes `stream` at its end.
void read_some(int& stream, std::string& text) {
  std::array<char, 1 << 16> buffer;
  const ssize_t count = read(stream, buffer.data(), buffer.size());
  if (count > 0) {
    text.append(buffer.data(), count);
  } else if (count == 0 || errno != EINTR) {
    close(std::exchange(stream, -1));
  }
}

}  // namespace

Process::Process(const CommandLine& command, const std::function<void()>& prepare) {
  std::vector<char*> arguments(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) arguments[i] = const_cast<char*>(command[i].c_str());

  std::array output{-1, -1};
  std::array errors{-1, -1};
  std::array started{-1, -1};
  const auto open_pipe = [](std::array<int, 2>& ends) {
    return pipe2(ends.data(), O_CLOEXEC) == 0;
  };
  if (open_pipe(output) && open_pipe(errors) && open_pipe(started)) id_ = fork();
  if (id_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(output[1], STDOUT_FILENO);
    dup2(errors[1], STDERR_FILENO);
    if (prepare) prepare();
    execvp(arguments[0], arguments.data());
    _exit(127);
  }
  const int error = errno;
  for (const int writer : {output[1], errors[1], started[1]}) close(writer);
  // Until exec closes this pipe the child is a copy of this process, and must not be measured.
  for (std::string nothing; started[0] >= 0;) read_some(started[0], nothing);
  streams_ = {output[0], errors[0]};
  if (id_ < 0) {
    for (const int stream : streams_) close(stream);
    io::throw_system_error("start", command[0], error);
  }
}

Process::~Process() {
  for (int& stream : streams_) {
    if (stream >= 0) close(std::exchange(stream, -1));
  }
  if (id_ < 0) return;
  send(SIGKILL);
  wait();
}

void Process::send(int signal) const {
  if (id_ > 0) kill(id_, signal);
}

bool Process::listen(int milliseconds) {
  const auto is_open = [this] { return streams_[0] >= 0 || streams_[1] >= 0; };
  std::array<pollfd, 2> ready{{{streams_[0], POLLIN, 0}, {streams_[1], POLLIN, 0}}};
  if (is_open() && poll(ready.data(), ready.size(), milliseconds) > 0) {
    if (ready[0].revents != 0) read_some(streams_[0], exit_.output);
    if (ready[1].revents != 0) read_some(streams_[1], exit_.errors);
  }
  return is_open();
}

Exit Process::wait() {
  if (id_ < 0) return exit_;
  while (listen(-1)) continue;
  int status = 0;
  while (wait4(id_, &status, 0, &exit_.usage) < 0 && errno == EINTR) continue;
  id_ = -1;
  exit_.status = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  exit_.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  return exit_;
}

}  // namespace isofront::bench
