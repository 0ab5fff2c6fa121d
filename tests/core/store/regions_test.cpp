// The disk that distributing a mesh takes, as the file system counts it.
#include "core/store/regions.h"

#include <gtest/gtest.h>
#include <sys/stat.h>

#include <filesystem>
#include <thread>

#include "tests/support/files.h"

namespace isofront {
namespace {

/// The bytes that this process's open files in `directory` hold. Scratch files have no name there.
uint64_t disk_of_open_files(const io::Path& directory) {
  constexpr uint64_t kStatBlockBytes = 512;
  const std::string prefix = std::filesystem::canonical(directory);
  uint64_t bytes = 0;
  for (const auto& link : std::filesystem::directory_iterator("/proc/self/fd")) {
    std::error_code closed;
    struct stat status {};
    if (std::filesystem::read_symlink(link, closed).string().starts_with(prefix) &&
        stat(link.path().c_str(), &status) == 0) {
      bytes += status.st_blocks * kStatBlockBytes;
    }
  }
  return bytes;
}

bool punches_holes(const io::Path& directory) {
  const io::File file = io::File::scratch(directory);
  file.write_at(0, std::vector<std::byte>(io::kMiB));
  file.discard(0, io::kMiB);
  return disk_of_open_files(directory) < io::kMiB;
}

/// A grid in the least memory, so that the chunks are small and the join takes many slices.
class RegionDisk : public testing::Test {
 protected:
  static constexpr uint32_t kSide = 1500;
  static constexpr uint64_t kVertices = uint64_t{kSide} * kSide;

  void SetUp() override {
    if (!punches_holes(directory.path())) GTEST_SKIP() << "the file system frees no part of a file";
  }

  Regions distribute_grid() {
    io::Spill<Point> points(work.scratch());
    io::Spill<Triangle> triangles(work.scratch());
    for (uint32_t y = 0; y < kSide; ++y) {
      for (uint32_t x = 0; x < kSide; ++x) {
        points.push({static_cast<double>(x), static_cast<double>(y), 0});
        if (x == 0 || y == 0) continue;
        const uint32_t v = y * kSide + x;
        triangles.push({FileId{v}, FileId{v - 1}, FileId{v - kSide}});
        triangles.push({FileId{v - 1}, FileId{v - kSide - 1}, FileId{v - kSide}});
      }
    }
    return distribute_into_regions(std::move(points), std::move(triangles), work);
  }

  test::TemporaryDirectory directory;
  Workspace work{
      {.memory = Workspace::kLeastMemory}, directory.path(), {.working_set_bytes = io::kMiB}};
};

TEST_F(RegionDisk, TheJoinHoldsEachTriangleOnce) {
  uint64_t peak = 0;
  {
    const std::jthread sampler([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) peak = std::max(peak, disk_of_open_files(directory.path()));
    });
    (void)distribute_grid();
  }
  // 32 for a vertex, 4 for its region and 32 for two waiting triangles. A second copy adds 24.
  EXPECT_LT(peak, 78 * kVertices);
}

TEST_F(RegionDisk, DrainedRegionsGiveTheirDiskBack) {
  Regions regions = distribute_grid();
  ASSERT_GT(disk_of_open_files(directory.path()), 50 * kVertices);
  for (uint32_t r = 0; r < regions.ranges.count(); ++r) {
    regions.vertices.drain(r, [](auto /*run*/) {});
    regions.triangles.drain(r, [](auto /*run*/) {});
  }
  EXPECT_LT(disk_of_open_files(directory.path()), 4 * kVertices);
}

}  // namespace
}  // namespace isofront
