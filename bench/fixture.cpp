#include "bench/fixture.h"

#include <fmt/format.h>

#include <cerrno>
#include <cstdlib>

#include "tools/cli/console.h"

namespace isofront::bench {

io::Path sibling_program(std::string_view name) {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename(name);
}

// Paths are made absolute so that no child can take one for a flag.
Fixture::Directory::Directory(const io::Path& parent) {
  std::string pattern = absolute(parent) / "isofront-bench-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    io::throw_system_error("create a directory in", parent.string(), errno);
  }
  path = pattern;
}

Fixture::Directory::~Directory() {
  std::error_code ignored;
  remove_all(path, ignored);
}

Fixture::Fixture(const Plan& plan, unsigned split)
    : plan_(plan),
      split_(split),
      directory_(plan.scratch),
      input_(absolute(plan.input)),
      reference_(plan.reference) {
  if (split == 1 && !plan.shuffle) return;
  announce("subdivide");
  const io::Path finer = file("subdivided.ply");
  CommandLine command{sibling_program("isofront"), "subdivide", input_, "-o", finer};
  command.push_back(fmt::format("--split={}", split));
  if (plan.shuffle) command.emplace_back("--shuffle");
  run_step(command);
  input_ = finer;
}

void Fixture::announce(std::string_view step) const {
  if (!plan_.quiet)
    cli::say(split_ == 1 ? std::string(step) : fmt::format("×{}: {}", split_, step));
}

std::optional<cli::Comparison> Fixture::judge(const io::Path& distances) {
  if (!reference_.empty()) return cli::compare_files(distances, reference_);
  reference_ = file("reference");
  rename(distances, reference_);
  return std::nullopt;
}

}  // namespace isofront::bench
