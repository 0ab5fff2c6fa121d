// What the command prints and writes, and how it refuses.
#include <fcntl.h>

#include <nlohmann/json.hpp>

#include "tests/tools/cli/command_fixture.h"

namespace isofront::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using Command = CommandTest;

TEST_F(Command, EveryHelpShowsAnExample) {
  for (const std::string command : {"preprocess", "solve", "run", "info", "verify", "subdivide",
                                    "compare", "path", "render", "matrix", "pairs", "contour"}) {
    EXPECT_THAT(succeed({"--help"}), HasSubstr(command));
    EXPECT_THAT(succeed({command, "--help"}), HasSubstr("Example:\n  isofront " + command));
  }
}

TEST_F(Command, WrongUsageHasStatusTwoAndNamesTheCause) {
  const auto before = snapshot();
  expect_refusal(isofront({}), 2, "--help");
  expect_refusal(isofront({"slove", "cache"}), 2, "slove");
  expect_refusal(isofront({"run", "grid.ply"}), 2, "--output");
  expect_refusal(isofront({"run", "grid.ply", "-o", "d.csv"}), 2, ".npy");
  expect_refusal(isofront({"subdivide", "grid.ply", "--split=0", "-o", "g.ply"}), 2, "--split");
  expect_refusal(isofront({"compare", "-", "-"}), 2, "standard input");
  for (const std::string flag :
       {"--memory=lots", "--memory=-1G", "--threads=-1", "--source=-1", "--source=1.5",
        "--smoothing=0", "--smoothing=nan", "--penalty=inf", "--admm-iterations=2x", "--weld=-1",
        "--compress=gzip", "--sorce=1"}) {
    SCOPED_TRACE(flag);
    expect_refusal(isofront({"run", "grid.ply", "-o", "d.npy", flag}), 2,
                   flag.substr(0, flag.find('=')));
  }
  EXPECT_EQ(snapshot(), before);
}

TEST_F(Command, FailuresHaveOneMessageAndLeaveEarlierOutputs) {
  write_file(directory / "bad.obj", "v 0 0 0\nv 1 0 0\nv 0 one 0\nf 1 2 3\n");
  write_file(directory / "d.npy", "earlier");
  succeed({"preprocess", "grid.ply", "-o", "cache"});
  const auto before = snapshot();

  for (const auto& [command, output] : {std::pair{"run", "d.npy"}, {"preprocess", "cache"}}) {
    SCOPED_TRACE(command);
    expect_refusal(isofront({command, "missing.ply", "-o", output}), 1, "missing.ply");
    expect_refusal(isofront({command, "bad.obj", "-o", output}), 1, "line 3");
    expect_refusal(isofront({command, "grid.ply", "-o", output, "--source=99999"}), 1, "99999");
    expect_refusal(isofront({command, "grid.ply", "-o", output, "--memory=1M"}), 1, "--memory");
  }
  expect_refusal(isofront({"solve", "missing", "-o", "d.npy"}), 1, "missing");
  expect_refusal(isofront({"solve", "cache", "-o", "d.npy", "--source=99999"}), 1, "99999");
  expect_refusal(isofront({"solve", "cache", "-o", "d.npy", "--source-file=no.txt"}), 1, "no.txt");
  expect_refusal(isofront({"solve", "cache", "-o", "nowhere/d.npy"}), 1, "nowhere");
  expect_refusal(isofront({"solve", "cache", "-o", "d.npy", "--scratch=nowhere"}), 1, "nowhere");
  EXPECT_EQ(snapshot(), before);
}

TEST_F(Command, TheLeastBudgetThatItNamesIsEnough) {
  succeed({"preprocess", "grid.ply", "-o", "cache"});
  const std::string message = isofront({"solve", "cache", "-o", "d.npy", "--memory=1M"}).errors;
  const size_t flag = message.rfind("--memory ");
  ASSERT_NE(flag, std::string::npos) << message;
  const std::string least = message.substr(flag + 9, message.find('M', flag) - flag - 8);

  const json report =
      json::parse(succeed({"solve", "cache", "-o", "d.npy", "--json", "--memory", least}));
  expect_distances_from({0}, "d.npy");
#ifndef ISOFRONT_SANITIZE  // The sanitizers' own memory dwarfs the budget.
  EXPECT_LE(report.at("peak_resident_bytes"), report.at("memory"));
#endif
}

TEST_F(Command, AnOutputNeverReplacesItsInput) {
  write_file(directory / "sources.txt", "0\n");
  create_symlink(directory / "grid.ply", directory / "link.ply");
  succeed({"preprocess", "grid.ply", "-o", "cache"});
  copy(directory / "grid.ply", directory / "cache" / "grid.ply");
  const auto before = snapshot();

  for (const CommandLine& arguments : std::vector<CommandLine>{
           {"subdivide", "grid.ply", "--split=2", "-o", "./grid.ply"},
           {"subdivide", "grid.ply", "--split=2", "-o", "link.ply"},
           {"run", "grid.ply", "--source-file=sources.txt", "-o", "sources.txt"},
           {"preprocess", "cache/grid.ply", "-o", "cache"},
           {"solve", "cache", "-o", "cache/d.npy"}}) {
    expect_refusal(isofront(arguments), 2, "the input");
  }
  EXPECT_EQ(snapshot(), before);
}

TEST_F(Command, WithoutSourcesItSaysThatItUsesVertexZero) {
  EXPECT_THAT(isofront({"run", "grid.ply", "-o", "d.npy"}).errors, HasSubstr("vertex 0"));
  expect_distances_from({0}, "d.npy");
  EXPECT_THAT(isofront({"preprocess", "grid.ply", "-o", "cache"}).errors, HasSubstr("vertex 0"));
}

TEST_F(Command, SolveTakesTheCachesSourcesUnlessGivenOthers) {
  succeed({"preprocess", "--source", "60", "grid.ply", "-o", "cache", "--compress", "zstd"});
  remove(directory / "grid.ply");
  succeed({"solve", "cache", "-o", "d.npy"});
  expect_distances_from({60}, "d.npy");

  write_file(directory / "sources.txt", "vertex\n3720\n");
  succeed({"solve", "cache", "-o", "d.npy", "--source=0,1830", "--source=3660", "--source-file",
           "sources.txt"});
  expect_distances_from({0, 1830, 3660, 3720}, "d.npy");
}

TEST_F(Command, ReadsTheMeshFromStandardInput) {
  const auto redirect = [] { dup2(open("grid.ply", O_RDONLY), STDIN_FILENO); };
  const Exit exit = isofront({"run", "-", "-o", "d.npy", "--quiet"}, redirect);
  EXPECT_EQ(exit.output + exit.errors, "");
  expect_distances_from({0}, "d.npy");
}

TEST_F(Command, InfoReportsTheMeshAndTheCache) {
  succeed({"preprocess", "grid.ply", "-o", "cache", "--source=0,1", "--no-delaunay"});
  for (const std::string path : {"grid.ply", "cache"}) {
    const json info = json::parse(succeed({"info", path, "--json"}));
    EXPECT_EQ(info.at("vertices"), kSide * kSide);
    EXPECT_EQ(info.at("triangles"), 2 * 60 * 60);
    EXPECT_NEAR(info.at("area"), 60 * 60, 1e-6);
    EXPECT_EQ(info.at("boundary_edges"), 4 * 60);
    EXPECT_EQ(info.contains("levels"), path == "cache");
    EXPECT_THAT(succeed({"info", path}), HasSubstr("3,721"));
  }
  const json info = json::parse(succeed({"info", "cache", "--json"}));
  EXPECT_EQ(info.at("sources"), json({0, 1}));
  EXPECT_EQ(info.at("levels"), kSide);  // The far side is 60 edges from the sources' row.
  for (const char* field : {"widest_level", "bytes", "least_memory"}) EXPECT_GT(info.at(field), 0);
}

TEST_F(Command, JsonIsValidForAnyBytesInAPath) {
  const std::string name = "a \"b\"\\\n\xff é.npy";
  const json report = json::parse(succeed({"run", "grid.ply", "-o", name, "--json"}));
  EXPECT_EQ(report.at("output"), "a \"b\"\\\n\uFFFD é.npy");
  EXPECT_NEAR(report.at("largest_distance"), std::hypot(60, 60), 1);
  EXPECT_FALSE(report.at("stages").empty());
  expect_distances_from({0}, name);
}

TEST_F(Command, WarningsOutliveQuietAndReachTheJson) {
  write_file(directory / "loose.obj", "v 0 0 0\nv 3 0 0\nv 0 4 0\nv 9 9 9\nf 1 2 3\n");
  const Exit exit = isofront({"run", "loose.obj", "-o", "d.txt", "--source=3", "-q", "--json"});
  EXPECT_THAT(exit.errors, HasSubstr("warning"));
  EXPECT_FALSE(json::parse(exit.output).at("warnings").empty());
  EXPECT_EQ(read_file(directory / "d.txt"), "inf\ninf\ninf\n0\n");
}

TEST_F(Command, SubdivideReportsTheFinerMesh) {
  const json report =
      json::parse(succeed({"subdivide", "grid.ply", "--split=3", "-o", "fine.ply", "--json"}));
  EXPECT_EQ(report.at("vertices"), 181 * 181);
  EXPECT_EQ(report.at("triangles"), 2 * 180 * 180);
}

TEST_F(Command, CompareMeasuresOverTheReferencesVertices) {
  write_file(directory / "d.txt", "0\n1.5\n2\n3\n77\n");
  write_file(directory / "exact.txt", "0\n1\n2\n4\n");
  const json report = json::parse(succeed({"compare", "d.txt", "exact.txt", "--json"}));
  EXPECT_EQ(report.at("mean_relative_error"), (0.5 + 0.25) / 4);
  EXPECT_EQ(report.at("largest_error"), 1);
  EXPECT_EQ(report.at("largest_error_share"), 0.25);
  EXPECT_EQ(report.at("worst_vertex"), 3);
  EXPECT_THAT(succeed({"compare", "d.txt", "exact.txt"}), HasSubstr("18.75%"));
  expect_refusal(isofront({"compare", "exact.txt", "d.txt"}), 1, "has 4 values");
}

TEST_F(Command, CompareHidesNeitherZerosNorInfinities) {
  write_file(directory / "exact.txt", "0\n2\ninf\n");
  const auto compare = [&](std::string_view distances) {
    write_file(directory / "d.txt", distances);
    return json::parse(succeed({"compare", "d.txt", "exact.txt", "--json"}));
  };
  const json missed_source = compare("5\n3\ninf\n");
  EXPECT_EQ(missed_source.at("mean_relative_error"), 0.5 / 2);
  EXPECT_EQ(missed_source.at("largest_error"), 5);
  EXPECT_EQ(missed_source.at("missed_sources"), 1);
  EXPECT_EQ(missed_source.at("unreached"), 1);

  for (const char* distances : {"0\ninf\ninf\n", "0\n2\n0\n"}) {
    const json mismatch = compare(distances);
    EXPECT_EQ(mismatch.at("mismatched"), 1);
    EXPECT_TRUE(mismatch.at("mean_relative_error").is_null());
    EXPECT_THAT(succeed({"compare", "d.txt", "exact.txt"}), HasSubstr("inf%"));
  }
}

}  // namespace
}  // namespace isofront::test
