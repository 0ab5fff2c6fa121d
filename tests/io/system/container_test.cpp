// Control group files as Docker, Kubernetes and SLURM lay them out, in a directory of the test's.
#include "io/system/container.h"

#include <gtest/gtest.h>

#include <map>

#include "io/memory/budget.h"
#include "tests/support/files.h"

namespace isofront::io {
namespace {

ContainerLimits limits_from(const std::map<Path, std::string>& files) {
  const test::TemporaryDirectory root;
  for (const auto& [name, text] : files) {
    create_directories((root / name).parent_path());
    test::write_file(root / name, text);
  }
  return ContainerLimits::read(root.path());
}

TEST(ContainerLimits, AreTheTightestOfTheGroupAndThoseAboveIt) {
  const ContainerLimits limits = limits_from({
      {"proc/self/mountinfo", "30 24 0:26 / /my\\040groups rw shared:4 - cgroup2 cgroup2 rw\n"},
      {"proc/self/cgroup", "0::/job:7/step\n"},
      {"my groups/job:7/cpu.max", "250000 100000\n"},
      {"my groups/job:7/memory.max", "1073741824\n"},
      {"my groups/job:7/step/cpu.max", "max 100000\n"},
      {"my groups/job:7/step/memory.max", "536870912\n"},
      {"my groups/other/cpu.max", "1000 100000\n"},
  });
  EXPECT_EQ(limits.cores, 2.5);
  EXPECT_EQ(limits.memory, 512 * kMiB);
}

TEST(ContainerLimits, AreFoundWhereVersion1IsMountedFromTheGroupItself) {
  const ContainerLimits limits = limits_from({
      {"proc/self/mountinfo",
       "31 24 0:27 /docker/ab /cg/cpu ro - cgroup cgroup rw,cpu,cpuacct\n"
       "32 24 0:28 /docker/ab /cg/memory ro - cgroup cgroup rw,memory\n"},
      {"proc/self/cgroup", "4:cpuset:/\n3:cpu,cpuacct:/docker/ab\n2:memory:/docker/ab\n"},
      {"cg/cpu/cpu.cfs_quota_us", "50000\n"},
      {"cg/cpu/cpu.cfs_period_us", "100000\n"},
      {"cg/memory/memory.limit_in_bytes", "268435456\n"},
  });
  EXPECT_EQ(limits.cores, 0.5);
  EXPECT_EQ(limits.memory, 256 * kMiB);
}

TEST(ContainerLimits, AreAbsentIfUnsetOrUnreadable) {
  for (const ContainerLimits& limits : {
           limits_from({}),
           limits_from({{"proc/self/mountinfo", "x\n1 2 0:3 / /cg rw - cgroup none cpu,memory\n"},
                        {"proc/self/cgroup", "nonsense\n1:cpu,memory:/\n"},
                        {"cg/cpu.cfs_quota_us", "-1\n"},
                        {"cg/cpu.cfs_period_us", "100000\n"},
                        {"cg/memory.limit_in_bytes", "9223372036854771712\n"}}),
       }) {
    EXPECT_EQ(limits.cores, std::nullopt);
    EXPECT_EQ(limits.memory, std::nullopt);
  }
}

}  // namespace
}  // namespace isofront::io
