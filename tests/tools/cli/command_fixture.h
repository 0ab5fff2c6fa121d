// Running the real `isofront` process on a small grid, in a directory of its own.
#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <map>

#include "bench/process.h"
#include "tests/support/meshes.h"

namespace isofront::test {

using bench::CommandLine;
using bench::Exit;

class CommandTest : public testing::Test {
 protected:
  static constexpr uint32_t kSide = 61;

  CommandTest() { write_ply(directory / "grid.ply", mesh); }

  /// Starts `program` in the test's directory, so that arguments are plain names.
  [[nodiscard]] bench::Process start(CommandLine arguments,
                                     const std::function<void()>& prepare = {},
                                     const char* program = ISOFRONT_PROGRAM) const {
    arguments.insert(arguments.begin(), program);
    return bench::Process(arguments, [&] {
      if (chdir(directory.path().c_str()) != 0) _exit(126);
      if (prepare) prepare();
    });
  }

  [[nodiscard]] Exit isofront(const CommandLine& arguments,
                              const std::function<void()>& prepare = {}) const {
    return start(arguments, prepare).wait();
  }

  /// Returns the standard output.
  std::string succeed(const CommandLine& arguments) {
    const Exit exit = isofront(arguments);
    EXPECT_EQ(exit.status, 0) << exit.errors;
    return exit.output;
  }

  /// One message that contains `cause`, and nothing on standard output.
  static void expect_refusal(const Exit& exit, int status, const std::string& cause) {
    EXPECT_EQ(exit.status, status) << "signal " << exit.signal << '\n' << exit.errors;
    EXPECT_EQ(exit.output, "");
    const size_t message = std::min(exit.errors.size(), exit.errors.find(": error: "));
    EXPECT_THAT(exit.errors.substr(message), testing::HasSubstr(cause));
    EXPECT_EQ(exit.errors.find('\n', message) + 1, exit.errors.size()) << exit.errors;
  }

  void expect_distances_from(const std::vector<uint32_t>& sources, const std::string& name) const {
    const Errors found = errors(read_npy(directory / name), plane_distances(mesh, sources));
    EXPECT_LT(found.mean_relative, 0.02);
    EXPECT_LT(found.largest, 0.03);
  }

  /// Every name in the directory, at any depth, with a hash of its bytes.
  [[nodiscard]] std::map<std::string, size_t> snapshot() const {
    std::map<std::string, size_t> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(directory.path())) {
      files[entry.path()] =
          entry.is_regular_file() ? std::hash<std::string>()(read_file(entry)) : 0;
    }
    return files;
  }

  const TemporaryDirectory directory;
  const Mesh mesh = grid(kSide, kSide);
};

}  // namespace isofront::test
