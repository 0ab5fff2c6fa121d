// What only a real process can suffer: signals, limits, permissions and other processes.
#include <fcntl.h>
#include <linux/capability.h>
#include <poll.h>
#include <sys/prctl.h>

#include <csignal>

#include "tests/tools/cli/command_fixture.h"

namespace isofront::test {
namespace {

namespace fs = std::filesystem;

class Pipe {
 public:
  explicit Pipe(int flags = 0) {
    if (pipe2(ends_.data(), flags | O_CLOEXEC) != 0) throw std::runtime_error("no pipe");
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    close_reader();
    close_writer();
  }

  [[nodiscard]] int reader() const { return ends_[0]; }
  [[nodiscard]] int writer() const { return ends_[1]; }
  void close_reader() { close(std::exchange(ends_[0], -1)); }
  void close_writer() { close(std::exchange(ends_[1], -1)); }

 private:
  std::array<int, 2> ends_{};
};

/// Holds a command within one stage, with no timing. Its standard error is a packet pipe with room
/// for a single line, so it cannot announce the next stage until this side reads.
class Leash {
 public:
  Leash() { fcntl(pipe_.writer(), F_SETPIPE_SZ, 1); }

  [[nodiscard]] std::function<void()> attach() const {
    return [this] { dup2(pipe_.writer(), STDERR_FILENO); };
  }

  /// Returns once the command has begun the stage, counted from 0, or has ended.
  void hold_in(size_t stage) {
    pipe_.close_writer();
    for (size_t i = 0; i < stage; ++i) read_line();
    pollfd announced{pipe_.reader(), POLLIN, 0};
    poll(&announced, 1, -1);
  }

  Exit release(bench::Process& process) {
    while (read_line()) continue;
    Exit exit = process.wait();
    exit.errors = errors_;
    return exit;
  }

 private:
  bool read_line() {
    std::array<char, PIPE_BUF> line{};
    const ssize_t size = read(pipe_.reader(), line.data(), line.size());
    errors_.append(line.data(), std::max<ssize_t>(size, 0));
    return size > 0;
  }

  Pipe pipe_{O_DIRECT};
  std::string errors_;
};

// The earlier outputs are from vertex 0, and these would replace them with ones from vertex 60.
const CommandLine kPreprocess{"preprocess", "grid.ply", "-o", "cache", "--source=60"};
const CommandLine kSolve{"solve", "cache", "-o", "d.npy", "--source=60"};
const CommandLine kRun{"run", "grid.ply", "-o", "d.npy", "--source=60"};
const CommandLine kSolveOwnSources{"solve", "cache", "-o", "d.npy"};

class CommandFault : public CommandTest {
 protected:
  CommandFault() { make_earlier_outputs(); }

  void make_earlier_outputs() {
    succeed({"preprocess", "grid.ply", "-o", "cache", "--source=0"});
    succeed(kSolveOwnSources);
  }

  /// Runs the command once for each stage that has a successor, and calls `disturb` within that
  /// stage. So the command has always work left, and has published nothing.
  void in_each_stage(const CommandLine& command,
                     const std::function<void(bench::Process&)>& disturb,
                     const std::function<void(const Exit&)>& check) {
    const auto stages = static_cast<size_t>(std::ranges::count(isofront(command).errors, '\n'));
    ASSERT_GT(stages, 1);
    make_earlier_outputs();
    for (size_t stage = 0; stage + 1 < stages; ++stage) {
      SCOPED_TRACE(command[0] + " in stage " + std::to_string(stage));
      Leash leash;
      bench::Process process = start(command, leash.attach());
      leash.hold_in(stage);
      disturb(process);
      check(leash.release(process));
    }
  }

  const std::vector<std::string> kEntries{"cache", "d.npy", "grid.ply"};
};

TEST_F(CommandFault, AKillKeepsTheOldOutputsAndTheNextRunClearsUp) {
  size_t leftovers = 0;
  const auto kill = [](bench::Process& process) { process.send(SIGKILL); };
  for (const CommandLine& command : {kPreprocess, kSolve, kRun}) {
    in_each_stage(command, kill, [&](const Exit& exit) {
      EXPECT_EQ(exit.signal, SIGKILL);
      expect_distances_from({0}, "d.npy");
      for (const std::string& name : directory.entries()) {
        if (std::ranges::count(kEntries, name) > 0) continue;
        ++leftovers;
        EXPECT_EQ(isofront({"verify", name}).status, 1) << "an unfinished cache was accepted";
      }
      succeed(kSolveOwnSources);
      expect_distances_from({0}, "d.npy");
      EXPECT_EQ(directory.entries(), kEntries);
    });
  }
  EXPECT_GT(leftovers, 0);
}

TEST_F(CommandFault, AStopRequestRemovesAllThatWasBegun) {
  for (const auto& [command, signal] :
       {std::pair{kPreprocess, SIGINT}, {kSolve, SIGTERM}, {kRun, SIGINT}}) {
    const auto stop = [signal = signal](bench::Process& process) { process.send(signal); };
    in_each_stage(command, stop, [&](const Exit& exit) {
      expect_refusal(exit, 1, "interrupted");
      EXPECT_EQ(directory.entries(), kEntries);
      expect_distances_from({0}, "d.npy");
    });
    succeed(kSolveOwnSources);
    expect_distances_from({0}, "d.npy");
  }
}

TEST_F(CommandFault, AStopRequestEndsTheWaitForASilentPipe) {
  std::string vertices;
  while (vertices.size() < 8'000'000) vertices += "v 0 0 0\n";
  for (const int signal : {SIGINT, SIGHUP}) {
    Pipe input;
    bench::Process process = start({"run", "-", "-o", "d.npy"}, [&] {
      dup2(input.reader(), STDIN_FILENO);
      std::signal(SIGHUP, SIG_DFL);  // The tests themselves may run under nohup.
    });
    input.close_reader();
    // The write returns only when the command has read nearly all of it.
    ASSERT_EQ(write(input.writer(), vertices.data(), vertices.size()), std::ssize(vertices));
    process.send(signal);
    expect_refusal(process.wait(), 1, "interrupted");
    EXPECT_EQ(directory.entries(), kEntries);
  }
}

TEST_F(CommandFault, AFileSizeLimitIsAMessage) {
  const auto before = snapshot();
  const auto limit_files = [] {
    const rlimit limit{8192, 8192};
    setrlimit(RLIMIT_FSIZE, &limit);
  };
  const CommandLine subdivide{"subdivide", "grid.ply", "--split=2", "-o", "fine.ply"};
  for (const CommandLine& command : {kPreprocess, kSolve, kSolveOwnSources, kRun, subdivide}) {
    expect_refusal(isofront(command, limit_files), 1, "ulimit -f");
    EXPECT_EQ(snapshot(), before);
  }
}

TEST_F(CommandFault, ACacheCutShortDuringASolveIsRefusedOrHarmless) {
  size_t refusals = 0;
  const auto truncate = [&](bench::Process& /*process*/) {
    for (const auto& file : fs::directory_iterator(directory / "cache")) resize_file(file, 0);
  };
  in_each_stage(kSolveOwnSources, truncate, [&](const Exit& exit) {
    if (exit.status != 0) {
      ++refusals;
      expect_refusal(exit, 1, "cache");
    }
    expect_distances_from({0}, "d.npy");
    remove_all(directory / "cache");
    make_earlier_outputs();
  });
  EXPECT_GT(refusals, 0);
}

TEST_F(CommandFault, ABusErrorIsAMessage) {
  Leash leash;
  bench::Process process = start(kSolve, leash.attach());
  leash.hold_in(0);
  process.send(SIGBUS);
  expect_refusal(leash.release(process), 1, "isofront verify");
}

TEST_F(CommandFault, ASolveSharesItsCacheAndSurvivesItsReplacement) {
  const auto intrude = [&](bench::Process& /*process*/) {
    succeed({"solve", "cache", "-o", "other.npy", "--source=3720"});
    expect_distances_from({3720}, "other.npy");
    succeed({"preprocess", "grid.ply", "-o", "cache", "--source=1830"});
  };
  in_each_stage(kSolve, intrude, [&](const Exit& exit) {
    EXPECT_EQ(exit.status, 0) << exit.errors;
    expect_distances_from({60}, "d.npy");
    remove(directory / "d.npy");
  });
}

TEST_F(CommandFault, OfTwoPreprocessesTheLastToFinishWins) {
  const auto intrude = [&](bench::Process& /*process*/) { make_earlier_outputs(); };
  in_each_stage(kPreprocess, intrude, [&](const Exit& exit) {
    EXPECT_EQ(exit.status, 0) << exit.errors;
    succeed(kSolveOwnSources);
    expect_distances_from({60}, "d.npy");
    EXPECT_EQ(directory.entries(), kEntries);
  });
}

TEST_F(CommandFault, AReadOnlyCacheSolvesForNewSources) {
  const fs::path cache = directory / "cache";
  for (const auto& file : fs::directory_iterator(cache)) permissions(file, fs::perms::owner_read);
  permissions(cache, fs::perms::owner_read | fs::perms::owner_exec);
  const auto modified = last_write_time(cache);

  // Root ignores permissions, unless it gives that up.
  const Exit exit = isofront(kSolve, [] { prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE); });
  permissions(cache, fs::perms::owner_all);
  EXPECT_EQ(exit.status, 0) << exit.errors;
  EXPECT_EQ(last_write_time(cache), modified);
  expect_distances_from({60}, "d.npy");
}

TEST_F(CommandFault, AFailingStandardOutputIsAMessage) {
  Pipe unread;
  unread.close_reader();
  const std::vector<std::function<void()>> faults{
      [] { dup2(open("/dev/full", O_WRONLY), STDOUT_FILENO); },
      [&] { dup2(unread.writer(), STDOUT_FILENO); }, [] { close(STDOUT_FILENO); }};
  for (const auto& fault : faults) {
    expect_refusal(isofront({"info", "cache"}, fault), 1, "standard output");
  }
}

TEST_F(CommandFault, ProgressNeverLandsInAFileWhenStandardErrorIsClosed) {
  EXPECT_EQ(isofront(kPreprocess, [] { close(STDERR_FILENO); }).status, 0);
  succeed({"verify", "cache"});
  EXPECT_EQ(isofront(kSolveOwnSources, [] { close(STDERR_FILENO); }).status, 0);
  expect_distances_from({60}, "d.npy");
}

}  // namespace
}  // namespace isofront::test
