// The files are described in the kernel's Documentation/admin-guide/cgroup-v2.rst and cgroup-v1/.
#include "io/system/container.h"

#include <algorithm>
#include <fstream>
#include <string>

#include "io/system/mounts.h"

namespace isofront::io {
namespace {

/// Version 1 spells "no limit" as the largest multiple of the page size.
constexpr int64_t kNoLimitFrom = int64_t{1} << 62;

/// The number that is a file's `nth` word. "max" and -1 mean that there is no limit.
std::optional<int64_t> limit_in(const Path& path, int nth = 0) {
  std::ifstream file(path);
  int64_t value = 0;
  for (int i = 0; i <= nth; ++i) file >> value;
  if (!file || value <= 0 || value >= kNoLimitFrom) return {};
  return value;
}

template <class T>
void tighten(std::optional<T>& limit, T value) {
  limit = std::min(limit.value_or(value), value);
}

void apply_group(const Path& group, ContainerLimits& limits) {
  const auto apply_quota = [&](std::optional<int64_t> quota, std::optional<int64_t> period) {
    if (!quota || !period) return;
    tighten(limits.cores, static_cast<double>(*quota) / static_cast<double>(*period));
  };
  apply_quota(limit_in(group / "cpu.max"), limit_in(group / "cpu.max", 1));
  apply_quota(limit_in(group / "cpu.cfs_quota_us"), limit_in(group / "cpu.cfs_period_us"));
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    if (const auto bytes = limit_in(group / name)) tighten<uint64_t>(limits.memory, *bytes);
  }
}

/// Whether `mount` shows the hierarchy of `controllers`. Version 2 has one, and names none.
bool shows_limits_of(const Mount& mount, std::string_view controllers) {
  if (controllers.empty()) return mount.type == "cgroup2";
  const auto in_both = [&](std::string_view name) {
    return has_item(controllers, name) && has_item(mount.options, name);
  };
  return mount.type == "cgroup" && (in_both("cpu") || in_both("memory"));
}

}  // namespace

const ContainerLimits& ContainerLimits::of_this_process() {
  static const ContainerLimits limits = read("/");
  return limits;
}

ContainerLimits ContainerLimits::read(const Path& root) {
  ContainerLimits limits;
  const std::vector<Mount> mounts = read_mounts(root / "proc/self/mountinfo");
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {  // ID:CONTROLLERS:PATH
    const size_t first = line.find(':') + 1;
    const size_t second = line.find(':', first);
    if (second == std::string::npos) continue;
    const Path own = line.substr(second + 1);
    for (const Mount& mount : mounts) {
      if (!shows_limits_of(mount, line.substr(first, second - first))) continue;
      // A container's mount often begins at its own group. One outside the mount cannot be seen.
      const Path below = own.lexically_relative(mount.root);
      if (below.empty() || *below.begin() == "..") continue;
      Path group = root / mount.point.relative_path();
      apply_group(group, limits);
      if (below == ".") continue;
      for (const Path& part : below) apply_group(group /= part, limits);
    }
  }
  return limits;
}

}  // namespace isofront::io
