// The flags for queries and presets, the layouts that they write, and progress.
#include <fcntl.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "tests/tools/cli/command_fixture.h"
#include "tools/cli/progress.h"

namespace isofront::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::StartsWith;
using Query = CommandTest;

TEST_F(Query, SparseTextListsTheVerticesWithinTheRadius) {
  succeed({"run", "grid.ply", "-o", "d.txt", "--source=60,0", "--max-distance=1", "--sparse",
           "--labels", "l.txt"});
  EXPECT_EQ(read_file(directory / "d.txt"),
            "# sparse 3721\n0 0 1\n1 1 1\n59 1 0\n60 0 0\n61 1 1\n121 1 0\n");
  EXPECT_EQ(read_file(directory / "l.txt"), "# sparse 3721\n0 1\n1 1\n59 0\n60 0\n61 1\n121 0\n");
}

TEST_F(Query, EveryLayoutComparesEqualToTheDenseOne) {
  succeed({"preprocess", "grid.ply", "-o", "cache", "--source-point=20.5,30.25,0"});
  succeed({"solve", "cache", "-o", "dense.npy", "--max-distance=25"});
  for (const auto& [layout, name] :
       {std::pair{"sparse", "d.npy"}, {"sparse", "d.txt"}, {"paraheat", "d.txt"}}) {
    succeed({"solve", "cache", "-o", name, "--max-distance=25", "--layout", layout});
    const json found = json::parse(succeed({"compare", name, "dense.npy", "--json"}));
    EXPECT_LT(found["largest_error"].get<double>(), 2e-6) << layout << ' ' << name;
    EXPECT_GT(found["unreached"], 1000);
  }
  EXPECT_THAT(read_file(directory / "d.txt"), StartsWith("3721\ninf\n"));
}

TEST_F(Query, FlagsChangeAPresetOrAParameterFileInAnyOrder) {
  write_file(
      directory / "p.txt",
      "HeatSolverMaxIter 90\nHeatSolverEps 1e-30\nGradSolverMaxIter 7\nSourceVertices 5 9\n");
  const auto report = [&](CommandLine flags) {
    flags.insert(flags.begin(), {"run", "grid.ply", "-o", "d.npy", "--json"});
    return json::parse(succeed(flags));
  };
  const json paper = report({"--heat-sweeps=80", "--preset=paper"});
  EXPECT_EQ(paper["heat_sweeps"], 80);
  EXPECT_EQ(paper["admm_iterations"], 10);
  const json filed = report({"--admm-iterations=3", "--params=p.txt"});
  EXPECT_EQ(filed["heat_sweeps"], 90);
  EXPECT_EQ(filed["admm_iterations"], 3);
  EXPECT_EQ(filed["sources"], json({5, 9}));
  EXPECT_EQ(report({"--params=p.txt", "--source=2"})["sources"], json({2}));
}

TEST_F(Query, WrongUsageIsRefusedBeforeAnyWork) {
  write_file(directory / "p.txt", "Penalty 5\n");
  const auto before = snapshot();
  const auto refused = [&](CommandLine flags, const std::string& cause) {
    flags.insert(flags.begin(), {"run", "grid.ply"});
    expect_refusal(isofront(flags), 2, cause);
  };
  for (const std::string flag :
       {"--source-point=1,2", "--source-point=1,2,nan", "--max-distance=-1", "--preset=fast",
        "--formulation=vertex", "--layout=thin"}) {
    refused({"-o", "d.npy", flag}, flag.substr(0, flag.find('=')));
  }
  refused({"-o", "d.npy", "--labels", "./d.npy"}, "overwrite");
  refused({"-o", "d.npy", "--labels", "grid.ply"}, "overwrite");
  refused({"-o", "d.npy", "--labels", "l.ply"}, ".npy or .txt");
  refused({"-o", "d.npy", "--layout=paraheat"}, ".txt");
  refused({"-o", "d.vtu", "--sparse"}, "every vertex");
  refused({"-o", "d.npy", "--params=p.txt", "--preset=default"}, "--params");
  EXPECT_EQ(snapshot(), before);
}

TEST_F(Query, APointFarFromTheSurfaceGetsAWarning) {
  const Exit exit = isofront({"run", "grid.ply", "-o", "d.npy", "--source-point=-300,-400,0"});
  EXPECT_THAT(exit.errors, HasSubstr("500 away from the surface"));
  expect_distances_from({0}, "d.npy");
}

TEST_F(Query, PathIsAStraightLineOnAPlaneWithOrWithoutAField) {
  succeed({"preprocess", "grid.ply", "-o", "cache"});
  succeed({"solve", "cache", "-o", "d.npy"});
  for (const std::string how : {"--source=0", "--field=d.npy"}) {
    const json found =
        json::parse(succeed({"path", "cache", "--to=2470", "-o", "p.obj", how, "--json"}));
    EXPECT_NEAR(found["length"].get<double>(), 50, 1e-9);  // To (30, 40).
    EXPECT_THAT(read_file(directory / "p.obj"), HasSubstr("v 30 40 0\n"));
  }
  expect_refusal(isofront({"path", "cache", "--to=3721", "-o", "p.obj"}), 1, "3721");
}

TEST_F(Query, InfoHasTheQualityOfRightTriangles) {
  const double tau = std::sqrt(3.0) * (std::sqrt(2.0) - 1);
  succeed({"preprocess", "grid.ply", "-o", "cache"});
  for (const std::string input : {"grid.ply", "cache"}) {
    const json found = json::parse(succeed({"info", input, "--json"}));
    EXPECT_NEAR(found["quality"].get<double>(), tau, 1e-4);
    EXPECT_NEAR(found["flipped_quality"].get<double>(), tau, 1e-4);
  }
}

TEST_F(Query, OnlyATerminalIsDrawnOver) {
  const CommandLine command = {"run", "grid.ply", "-o", "d.npy", "--source=0"};
  EXPECT_THAT(isofront(command).errors, HasSubstr("] wavefront\n"));

  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  ASSERT_TRUE(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const int screen = open(ptsname(terminal), O_WRONLY | O_NOCTTY);
  const auto attach = [screen] {
    dup2(screen, STDERR_FILENO);
    setenv("TERM", "xterm", 1);
  };
  EXPECT_EQ(isofront(command, attach).status, 0);
  close(screen);
  std::string shown;
  std::array<char, 1024> bytes{};
  for (ssize_t count = 0; (count = read(terminal, bytes.data(), bytes.size())) > 0;) {
    shown.append(bytes.data(), count);
  }
  close(terminal);
  EXPECT_THAT(shown, HasSubstr("] wavefront"));
  EXPECT_EQ(shown.find('\n'), std::string::npos);
  EXPECT_THAT(shown, testing::EndsWith("\r\x1b[K"));
}

TEST(ProgressLine, HasTheShareTheTimeLeftAndTheMemory) {
  const uint64_t bytes = 3 << 20;
  EXPECT_EQ(cli::progress_line({"heat", 10, 14, 0.25, bytes}, 8),
            "[  14.00 s] heat  [##------] 25%, 12 s left, 3.0 MiB");
  EXPECT_EQ(cli::progress_line({"read", 0, 600, 0.5, bytes}, 0),
            "[ 600.00 s] read  50%, 10 min left, 3.0 MiB");
  EXPECT_EQ(cli::progress_line({"read", 0, 1, 0, bytes}, 8), "[   1.00 s] read  3.0 MiB");
}

}  // namespace
}  // namespace isofront::test
