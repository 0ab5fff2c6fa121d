#include "tools/cli/resident.h"

#include <cstdlib>
#include <fstream>
#include <string>

#include "io/memory/budget.h"

namespace isofront::cli {
namespace {

Resident read_status(const std::string& process) {
  Resident resident;
  std::ifstream status("/proc/" + process + "/status");
  for (std::string line; std::getline(status, line);) {
    const auto add = [&line](std::string_view key, uint64_t& bytes) {
      if (line.starts_with(key)) bytes += std::strtoull(&line[key.size()], nullptr, 10) * io::kKiB;
    };
    add("VmHWM:", resident.peak);
    add("RssAnon:", resident.anonymous);
    add("RssFile:", resident.mapped);
    add("RssShmem:", resident.mapped);  // Files mapped from tmpfs.
  }
  return resident;
}

}  // namespace

Resident resident_memory(pid_t process) { return read_status(std::to_string(process)); }
Resident own_resident_memory() { return read_status("self"); }

}  // namespace isofront::cli
