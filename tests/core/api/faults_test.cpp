// Whatever fails, the result is right or there is an error, and nothing is lost.
#include <gmock/gmock.h>

#include <cerrno>
#include <map>

#include "core/api/pipeline.h"
#include "core/path/write_path.h"
#include "io/system/interrupt.h"
#include "isofront/queries.h"
#include "tests/support/solving.h"

namespace isofront::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr std::array kMethods = {Method::kHeat, Method::kWavefront};

/// Every file below `directory`, with its content.
std::map<fs::path, std::string> snapshot(const fs::path& directory) {
  std::map<fs::path, std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(directory)) {
    files[entry.path()] = entry.is_directory() ? "" : read_file(entry.path());
  }
  return files;
}

class Faults : public testing::Test {
 protected:
  Faults() {
    preprocess(mesh, cache);
    solve(cache, output);
    expected = read_npy(output);
  }

  /// Fails the nth operation of `command` for every n, until it has fewer. Returns how many it has.
  uint64_t fail_each_operation(const std::function<void()>& command) {
    const auto before = snapshot(directory.path());
    for (uint64_t n = 1;; ++n) {
      io::inject_fault(n, n % 2 == 0 ? ENOSPC : EIO);
      std::string message;
      try {
        command();
      } catch (const Error& error) {
        message = error.what();
      }
      if (!io::inject_fault(0, 0)) {
        EXPECT_EQ(message, "");
        return n - 1;
      }
      EXPECT_THAT(message, HasSubstr(n % 2 == 0 ? "No space left" : "Input/output error")) << n;
      if (snapshot(directory.path()) != before) ADD_FAILURE() << "files changed at operation " << n;
      if (HasFailure()) return 0;
    }
  }

  TemporaryDirectory directory;
  fs::path mesh = write_ply(directory / "mesh.ply", jittered_grid(14, 0.3, 1));
  fs::path cache = directory / "cache";
  fs::path output = directory / "out.npy";
  std::vector<float> expected;
};

TEST_F(Faults, FailedPreprocessKeepsTheOldCache) {
  EXPECT_GT(fail_each_operation([&] { preprocess(mesh, cache, {{5}}); }), 30);
  EXPECT_THAT(verify(cache).cache.sources.vertices, testing::ElementsAre(5));
}

TEST_F(Faults, FailedSolveKeepsTheOldOutput) {
  for (const Method method : kMethods) {
    EXPECT_GT(fail_each_operation([&] { solve(cache, output, {{5}}, {.method = method}); }), 20);
    EXPECT_EQ(read_npy(output)[5], 0);
  }
}

TEST_F(Faults, FailedSolveKeepsTheOldDistancesWithTheOldLabels) {
  const SolveOptions options{.label_file = directory / "labels.txt"};
  for (const char* name : {"out.npy", "out.vtu"}) {
    solve(cache, directory / name, {}, options);
    EXPECT_GT(fail_each_operation([&] { solve(cache, directory / name, {{5, 0}}, options); }), 30);
    EXPECT_THAT(read_file(options.label_file), testing::StartsWith("1\n"));
  }
}

TEST_F(Faults, FailedPathKeepsTheOldOne) {
  const auto find = [&](uint64_t vertex) {
    write_path(shortest_path(cache, vertex, {}, output), directory / "path.obj");
  };
  find(0);
  EXPECT_GT(fail_each_operation([&] { find(15); }), 30);
}

TEST_F(Faults, FailedQueryKeepsTheOldOutputAndTheCacheUsable) {
  Cache open(cache);
  const std::vector<uint64_t> landmarks{0, 5, 100};
  for (const char* name : {"m.npy", "m.npz"}) {
    write_file(directory / name, "earlier");
    const auto matrix = [&] {
      open.matrix(directory / name, {landmarks}, landmarks, {.max_distance = 6});
    };
    EXPECT_GT(fail_each_operation(matrix), 5);
  }
  write_file(directory / "pairs.txt", "0 5\n100 7\n");
  EXPECT_GT(fail_each_operation([&] { open.pairs(directory / "pairs.txt", output); }), 5);
  EXPECT_NEAR(read_npy(output).at(0), expected[5], 0.01);
}

TEST_F(Faults, FailedContourOrCostKeepsTheOldOutput) {
  write_file(directory / "lines.obj", "earlier");
  EXPECT_GT(
      fail_each_operation([&] { contours(cache, output, {.every = 3}, directory / "lines.obj"); }),
      10);
  std::vector<double> cost(expected.size(), 2);
  cost[100] = std::numeric_limits<double>::infinity();
  EXPECT_GT(fail_each_operation([&] { solve(cache, output, {}, {.cost = {.values = cost}}); }), 30);
}

TEST_F(Faults, FailedEvictionIsNeverAWrongResult) {
  const auto out_of_core = [&](Method method) {
    Workspace work({}, directory.path(), {64, 40 * io::kKiB});
    const CacheFiles pieces =
        make_cache(mesh, {}, {}, temporary_files(work), directory.path(), work);
    solve_cache(pieces, output, {}, {.method = method}, work);
  };
  for (const Method method : kMethods) {
    EXPECT_GT(fail_each_operation([&] { out_of_core(method); }), 100);
    EXPECT_THAT(
        read_npy(output),
        testing::Pointwise(testing::FloatNear(method == Method::kHeat ? 0.5 : 0.05), expected));
  }
}

TEST_F(Faults, InterruptAtAnyStageLeavesNothingBehind) {
  for (const Method method : kMethods) {
    const SolveOptions options{.method = method};
    const std::vector<StageReport> stages = run(mesh, output, {}, {}, options).stages;
    const auto before = snapshot(directory.path());
    for (const StageReport& stop : stages) {
      Resources resources;
      resources.on_stage = [&](std::string_view stage) { io::set_interrupted(stage == stop.name); };
      EXPECT_THROW(run(mesh, output, {{5}}, {}, options, resources), Interrupted) << stop.name;
      io::set_interrupted(false);
    }
    EXPECT_GE(stages.size(), 8);
    EXPECT_TRUE(snapshot(directory.path()) == before);
  }
}

TEST_F(Faults, AnyFlippedByteIsFoundAndNeverGivesAWrongResult) {
  for (const Compression compression : {Compression::kNone, Compression::kZstd}) {
    preprocess(mesh, cache, {}, {compression, {}});
    for (const auto& [path, bytes] : snapshot(cache)) {
      // From the end, and often enough to meet every header, block, padding and directory.
      for (size_t back = 1; back <= bytes.size(); back += 509) {
        std::string damaged = bytes;
        damaged[bytes.size() - back] ^= 0x10;
        write_file(path, damaged);
        EXPECT_THAT([&] { verify(cache); }, ThrowsMessage<Error>(HasSubstr(path.filename())));
        try {
          solve(cache, output);
        } catch (const Error& error) {
          EXPECT_THAT(error.what(), HasSubstr(path.filename()));
        }
        ASSERT_EQ(read_npy(output), expected);
      }
      write_file(path, bytes);
    }
  }
}

TEST_F(Faults, TruncatedOrMissingFileIsRefused) {
  for (const auto& [path, bytes] : snapshot(cache)) {
    const auto refused = ThrowsMessage<Error>(HasSubstr(path.filename()));
    for (const size_t size : {size_t{0}, size_t{4096}, bytes.size() / 2, bytes.size() - 1}) {
      write_file(path, bytes.substr(0, size));
      EXPECT_THAT([&] { solve(cache, output); }, refused);
    }
    fs::remove(path);
    EXPECT_THAT([&] { verify(cache); }, refused);
    write_file(path, bytes);
  }
}

TEST_F(Faults, NewerVersionIsRefused) {
  std::string bytes = read_file(cache / kStreamName);
  ++bytes[8];
  write_file(cache / kStreamName, bytes);
  EXPECT_THAT([&] { solve(cache, output); }, ThrowsMessage<Error>(HasSubstr("newer isofront")));
}

TEST_F(Faults, FileOfAnotherCacheIsRefused) {
  preprocess(write_ply(directory / "other.ply", jittered_grid(14, 0.3, 2)), directory / "other");
  for (const auto& [path, bytes] : snapshot(cache)) {
    write_file(path, read_file(directory / "other" / path.filename()));
    EXPECT_THAT([&] { solve(cache, output); }, ThrowsMessage<Error>(HasSubstr("does not belong")));
    write_file(path, bytes);
  }
}

TEST_F(Faults, SolveOutlivesTheReplacementOfItsCache) {
  const fs::path other = write_ply(directory / "other.ply", sphere(1));
  Resources resources;
  resources.on_stage = [&](std::string_view stage) {
    if (stage == "wavefront") preprocess(other, cache);
  };
  solve(cache, directory / "during.npy", {}, {}, resources);
  EXPECT_EQ(read_npy(directory / "during.npy"), expected);
  EXPECT_EQ(inspect_cache(cache).mesh.vertices, 42);
}

TEST_F(Faults, DirectoryWithOtherFilesIsNotReplaced) {
  write_file(cache / "notes.txt", "mine");
  EXPECT_THAT([&] { preprocess(mesh, cache); }, ThrowsMessage<Error>(HasSubstr("notes.txt")));
  EXPECT_EQ(read_file(cache / "notes.txt"), "mine");
}

/// tests/data holds caches of each format version, of a 12 × 12 grid sheared by x += 2y. The first
/// is one patch and the others three. The last two are for the point (14.25, 5.5, 2).
class Fixture : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Format, Fixture,
                         testing::Values("cache-v1", "cache-v1-patches", "cache-v2", "cache-v3"));

TEST_P(Fixture, StillOpensAndSolves) {
  const fs::path cache = fs::path(ISOFRONT_TEST_DATA) / GetParam();
  const Mesh mesh = moved(grid(12, 12), [](auto& p) { p[0] += 2 * p[1]; });
  EXPECT_DOUBLE_EQ(verify(cache).mesh.area, 121);
  const TemporaryDirectory directory;
  for (const uint32_t source : {0, 77}) {
    for (const Method method : kMethods) {
      solve(cache, directory / "out.npy", {{source}}, {.method = method});
      EXPECT_LE(errors(read_npy(directory / "out.npy"), plane_distances(mesh, {source})).largest,
                method == Method::kHeat ? 0.03 : 0.001);
    }
  }
}

TEST_P(Fixture, HeatSolvesFromItsOwnSources) {
  const fs::path cache = fs::path(ISOFRONT_TEST_DATA) / GetParam();
  const TemporaryDirectory directory;
  const Report report = solve(cache, directory / "out.npy", {}, {.method = Method::kHeat});
  const bool from_point = !report.cache.sources.points.empty();
  std::vector<double> exact;
  for (const auto& p : grid(12, 12).points) {
    const double x = p[0] + 2 * p[1];
    exact.push_back(from_point ? std::hypot(x - 14.25, p[1] - 5.5) : std::hypot(x, p[1]));
  }
  EXPECT_LE(errors(read_npy(directory / "out.npy"), exact).largest, 0.03);
}

}  // namespace
}  // namespace isofront::test
