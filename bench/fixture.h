// What the measurements on one size of the mesh share: its files, and the programs.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "bench/plan.h"
#include "bench/results.h"

namespace isofront::bench {

/// A program that was built beside this one.
io::Path sibling_program(std::string_view name);

/// Owns a directory in the plan's scratch, and removes it with its contents.
class Fixture {
 public:
  /// Subdivides the plan's mesh, unless `split` is 1.
  Fixture(const Plan& plan, unsigned split);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  /// The mesh or the cache.
  [[nodiscard]] const io::Path& input() const { return input_; }
  [[nodiscard]] io::Path file(const io::Path& name) const { return directory_.path / name; }

  void announce(std::string_view step) const;

  /// Compares with the plan's reference. Without one, the first result is moved into its place.
  std::optional<cli::Comparison> judge(const io::Path& distances);

 private:
  struct Directory {
    explicit Directory(const io::Path& parent);
    Directory(const Directory&) = delete;
    Directory& operator=(const Directory&) = delete;
    ~Directory();
    io::Path path;
  };

  const Plan& plan_;
  unsigned split_;
  Directory directory_;
  io::Path input_;
  io::Path reference_;
};

}  // namespace isofront::bench
