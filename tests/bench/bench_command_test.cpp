// The real `isofront-bench` process. Times are never asserted, only what must hold at any speed.
#include <nlohmann/json.hpp>

#include "tests/tools/cli/command_fixture.h"

namespace isofront::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class BenchCommand : public CommandTest {
 protected:
  [[nodiscard]] Exit bench(const CommandLine& arguments) const {
    return start(arguments, {}, ISOFRONT_BENCH_PROGRAM).wait();
  }

  [[nodiscard]] json report_of(CommandLine arguments) const {
    arguments.emplace_back("--json");
    const Exit exit = bench(arguments);
    EXPECT_EQ(exit.status, 0) << exit.errors;
    return json::parse(exit.output);
  }

  void write_script(const std::string& name, const std::string& body) const {
    write_file(directory / name, "#!/bin/sh\n" + body);
    permissions(directory / name, std::filesystem::perms::owner_all);
  }

  void write_exact_distances() const {
    std::string lines;
    for (const double distance : plane_distances(mesh, {1860})) {
      lines += std::to_string(distance) + '\n';
    }
    write_file(directory / "exact.txt", lines);
  }
};

TEST_F(BenchCommand, SweepsEveryCombinationAndLeavesNothingBehind) {
  const json report =
      report_of({"grid.ply", "--split=1,2", "--memory=64M,1G", "--threads=1,2", "--cold"});
  ASSERT_EQ(report.at("cases").size(), 2);
  EXPECT_EQ(report["cases"][1].at("vertices"), 121 * 121);
  const json& runs = report["cases"][1].at("runs");
  ASSERT_EQ(runs.size(), 8);
  EXPECT_EQ(runs[3].at("command"), "solve");
  EXPECT_EQ(runs[3].at("memory"), 64 << 20);
  EXPECT_EQ(runs[3].at("threads"), 2);
  EXPECT_EQ(runs[3].at("error").at("largest_error"), 0);  // Against one thread.
  EXPECT_GE(runs[3].at("peak_disk_bytes"), 4 * 121 * 121);
  EXPECT_GT(runs[3].at("peak_resident_bytes"), 1 << 20);
  EXPECT_EQ(directory.entries(), std::vector<std::string>{"grid.ply"});
}

TEST_F(BenchCommand, BuiltInPeersFindThePlanesDistances) {
  write_exact_distances();
  const json peers = report_of({"grid.ply", "--source=1860", "--reference=exact.txt",
                                "--peers=baseline,heat-cholesky,heat-cg"})["cases"][0]["peers"];
  ASSERT_EQ(peers.size(), 3);
  const auto error_of = [&](size_t i) -> double {
    return peers[i].at("error").at("mean_relative_error");
  };
  // The heat method errs by about an edge, and the mean path has 23.
  for (size_t i = 0; i < peers.size(); ++i) EXPECT_LT(error_of(i), 1.0 / 23) << peers[i]["name"];
  EXPECT_NEAR(error_of(1), error_of(2), 1e-4);
}

TEST_F(BenchCommand, ParaHeatGetsThePapersSettingsAndIsJudgedByItsOutput) {
  write_exact_distances();
  write_script("paraheat",
               "cp \"$1\" settings.txt; grep -c '^v ' \"$2\" | cat - exact.txt >\"$3\"\n"
               "echo 'Total time: 12.5 seconds'\n");
  const json peer = report_of({"grid.ply", "--source=1860", "--reference=exact.txt",
                               "--paraheat=./paraheat"})["cases"][0]["peers"][0];
  EXPECT_EQ(peer.at("solve_seconds"), 12.5);
  EXPECT_EQ(peer.at("error").at("largest_error"), 0);
  for (const char* setting : {"SolverType 1\n", "HeatSolverMaxIter 400\n", "GradSolverMaxIter 10\n",
                              "SourceVertices 1860\n"}) {
    EXPECT_THAT(read_file(directory / "settings.txt"), HasSubstr(setting));
  }
}

TEST_F(BenchCommand, AnOutsidePeerGetsArraysAndIsJudgedByItsOutput) {
  succeed({"run", "grid.ply", "--source=1860", "-o", "answer.npy"});
  write_script("mine",
               "wc -c <\"$1\" >seen.txt; echo \"$3\" >>seen.txt; cp answer.npy \"$2\"\n"
               "echo 'set-up: 1.5'; echo 'solve: 2.5'\n");
  write_script("lazy", "echo 'set-up: 0'; echo 'solve: 0'\n");
  const json peers = report_of({"grid.ply", "--source=1860", "--reference=answer.npy",
                                "--peer=mine=./mine", "--peer=lazy=./lazy"})["cases"][0]["peers"];
  EXPECT_EQ(peers[0].at("name"), "mine");
  EXPECT_EQ(peers[0].at("solve_seconds"), 2.5);
  EXPECT_EQ(peers[0].at("error").at("largest_error"), 0);
  EXPECT_EQ(read_file(directory / "seen.txt"),
            std::to_string(16 + 24 * 61 * 61 + 12 * 2 * 60 * 60) + "\n1860\n");
  EXPECT_THAT(peers[1].at("failure"), HasSubstr("peer.npy"));
  expect_refusal(bench({"grid.ply", "--peer=./mine"}), 2, "NAME=PATH");
  expect_refusal(bench({"grid.ply", "--peer=baseline=./mine"}), 2, "another name");
}

TEST_F(BenchCommand, PeersThatHangOrAreMissingAreReported) {
  write_script("hang", "exec tail -f /dev/null\n");
  const json hung = report_of({"grid.ply", "--paraheat=./hang", "--time-limit=0.01"});
  EXPECT_THAT(hung["cases"][0]["peers"][0].at("failure"), HasSubstr("time limit"));
  const json missing = report_of({"grid.ply", "--peers=pp3d-heat", "--python=./missing"});
  EXPECT_THAT(missing["cases"][0]["peers"][0].at("failure"), HasSubstr("./missing"));
}

TEST_F(BenchCommand, MeasuresTheSolveOfACache) {
  succeed({"preprocess", "grid.ply", "-o", "cache"});
  const Exit exit = bench({"cache"});
  EXPECT_EQ(exit.status, 0) << exit.errors;
  EXPECT_THAT(exit.output, HasSubstr("cache, 3,721 vertices: solve"));
  expect_refusal(bench({"cache", "--peers=all"}), 2, "need a mesh");
}

TEST_F(BenchCommand, AFailedCommandIsReportedAndFailsTheWhole) {
  const Exit exit = bench({"grid.ply", "--memory=1M,64M"});
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.output, HasSubstr("too small"));
  EXPECT_THAT(exit.output, HasSubstr("solve, 64.0 MiB"));
}

TEST_F(BenchCommand, AMeshsNameStaysText) {
  const std::string name = "<b>&'$(x)\x01\xff\uFFFF.ply";
  rename(directory / "grid.ply", directory / name);
  EXPECT_EQ(bench({name, "--svg=plot.svg", "--json-file=report.json"}).status, 0);
  EXPECT_THAT(read_file(directory / "plot.svg"),
              HasSubstr(">&lt;b&gt;&amp;'$(x)\uFFFD\uFFFD\uFFFD.ply, 3,721 vertices"));
  EXPECT_EQ(json::parse(read_file(directory / "report.json")).at("input"),
            "<b>&'$(x)\x01\uFFFD\uFFFF.ply");
}

}  // namespace
}  // namespace isofront::test
